import type { Progress } from '../../shared/base/progress.ts';
import type { ReceivedOutcome } from '../../shared/catalog/predictions/layout.ts';
import { cellValue } from '../../shared/model/frame/convert.ts';
import { isMissingText } from '../../shared/model/frame/spelling.ts';
import type { Column } from '../../shared/model/frame/types.ts';
import type { Target } from '../../shared/model/metrics/index.ts';
import {
  describeRejected,
  openSession,
  openTable,
  type ReadSettings,
  resolveSource,
  streamFrames,
  type WantedColumn,
} from '../../shared/table/index.ts';

export interface OutcomeFile {
  /** A file, a folder, a glob or a blob URL. */
  input: string;
  key: string[];
  label: string;
  data?: ReadSettings;
  progress?: Progress;
  signal?: AbortSignal;
}

export interface ReadOutcomes {
  outcomes: ReceivedOutcome[];
  unusable: number;
  notes: string[];
}

const LABEL = '#label';

/** Keys are taken as written. So are classes, while a regressor's labels are read as any other numbers are. */
export async function readOutcomes(file: OutcomeFile, target?: Target): Promise<ReadOutcomes> {
  const { input, key, label, data, progress, signal } = file;
  const classes = target?.task === 'classification' ? target.classes.map(String) : undefined;
  // "None" may be a class, so without a model to ask it is kept.
  const isMissing = (text: string): boolean => !!classes && !classes.includes(text) && isMissingText(text.trim());
  const session = await openSession({ progress, signal });
  try {
    const columns: WantedColumn[] = [
      ...key.map((name): WantedColumn => ({ name, verbatim: 'text' })),
      { name: label, as: LABEL, type: target?.task === 'regression' ? 'double' : 'string' },
    ];
    const table = await openTable(session, await resolveSource(input), data ?? {}, { columns });
    const outcomes: ReceivedOutcome[] = [];
    for await (const frame of streamFrames(session, `FROM ${table.relation}`)) {
      const at = (name: string, row: number): unknown => cellValue(frame.columns.get(name) as Column, row);
      for (let row = 0; row < frame.rows; row++) {
        const value = at(LABEL, row);
        if (value !== null && !isMissing(String(value)))
          outcomes.push({ inputs: Object.fromEntries(key.map((name) => [name, at(name, row)])), label: String(value) });
      }
    }
    const notes = [
      ...table.notes,
      ...table.examples.slice(0, 1).map((row) => `A row was left out: ${describeRejected(row)}`),
    ];
    return { outcomes, unusable: table.rows.read - outcomes.length, notes };
  } finally {
    await session.close();
  }
}
