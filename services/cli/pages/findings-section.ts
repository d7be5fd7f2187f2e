import type { Findings } from '../../../shared/model/metrics/run-report.ts';
import { findingTables } from '../../../shared/report/findings.ts';
import { type Content, html } from './html.ts';
import { section, table } from './parts.ts';

/** The tables of classes and thresholds. */
export function findingSections(findings: Findings): Content[] {
  return findingTables(findings).map(({ title, note, head, rows }) => {
    const lines = rows.map(({ cells: [name, ...cells], mark }) => [
      html`${name}${mark && html` <strong class="tag">${mark}</strong>`}`,
      ...cells,
    ]);
    return section(title, note, table(head, lines));
  });
}
