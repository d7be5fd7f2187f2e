import type { RejectedRows } from '../../shared/model/metrics/run-report.ts';
import { counted } from '../../shared/report/format.ts';

/** The rows that a run left out at each step. A step that it never reached is absent. */
export interface LeftOut {
  broken?: RejectedRows;
  unlabelled?: number;
  unusable?: RejectedRows;
  unscored?: RejectedRows;
}

/** Adds up the rows that were left out, with a warning for each step that lost any. */
export function accountFor(leftOut: LeftOut): { rejected: RejectedRows; warnings: string[] } {
  const { broken, unlabelled = 0, unusable, unscored } = leftOut;
  const nullLabel = { reason: `the label is null (${counted(unlabelled, 'row')})` };
  const steps: [RejectedRows | undefined, fate: string][] = [
    [broken, 'could not be read'],
    [{ count: unlabelled, examples: [nullLabel] }, 'had no label'],
    [unusable, 'could not be trained on'],
    [unscored, 'held out for testing could not be scored'],
  ];
  const rejected: RejectedRows = { count: 0, examples: [] };
  const warnings: string[] = [];
  for (const [rows, fate] of steps) {
    if (!rows?.count) continue;
    const [{ file, line, column, reason }] = rows.examples;
    const place = [file, line && `line ${line}`, column].filter(Boolean).join(', ');
    const example = place ? `, such as ${place}: ${reason.replace(/\.$/, '')}` : '';
    warnings.push(`Left out ${counted(rows.count, 'row')} that ${fate}${example}.`);
    rejected.count += rows.count;
    rejected.examples.push(...rows.examples);
  }
  return { rejected, warnings };
}
