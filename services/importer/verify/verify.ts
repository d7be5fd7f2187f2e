import { type ErrorDetail, invalid } from '../../../shared/base/errors.ts';
import type { Progress } from '../../../shared/base/progress.ts';
import { cellValue } from '../../../shared/model/frame/convert.ts';
import type { Column, Frame } from '../../../shared/model/frame/types.ts';
import { toPredictions } from '../../../shared/model/pipeline/predictions.ts';
import type { Model, Prediction } from '../../../shared/model/pipeline/types.ts';
import {
  openSession,
  openTable,
  resolveSource,
  type Session,
  streamFrames,
  type Table,
  type WantedColumn,
} from '../../../shared/table/index.ts';
import { inputColumns } from '../input-columns.ts';
import { type ClassNaming, difference, type Recorded } from './compare.ts';

export interface Verification {
  rows: number;
  /** Absolute for numbers up to 1, and relative beyond. */
  largestDifference: number;
  tolerance: number;
}

export interface VerifyOptions {
  tolerance?: number;
  /** What the import assumed, which is the first thing to suspect if rows differ. */
  warnings?: string[];
  progress?: Progress;
  signal?: AbortSignal;
}

const DEFAULT_TOLERANCE = 1e-9;
const MISMATCHES_SHOWN = 5;

interface Tally {
  naming: ClassNaming;
  largest: number;
  mismatches: number;
  examples: ErrorDetail[];
}

function describe({ prediction, probability, skipped }: Prediction, recorded: Recorded): string {
  const ours = skipped
    ? `no prediction (${skipped})`
    : [prediction, probability].flatMap((value) => JSON.stringify(value) ?? []).join(' ');
  const theirs = [recorded.prediction, recorded.probability].filter(Boolean).join(' ') || 'no prediction';
  return `the file has ${theirs.slice(0, 200)}, and the import gives ${ours}`;
}

async function openRecorded(session: Session, model: Model, file: string): Promise<Table> {
  const answers = ['prediction'];
  if (model.output.task === 'classification')
    answers.push('predictedLabel', ...(model.output.probability ? ['probability'] : []));
  // Probabilities come in several forms, so their type is left to be detected.
  const recorded = answers.map(
    (name): WantedColumn => ({ name, type: name === 'probability' ? undefined : 'string', optional: true }),
  );
  const columns = [...inputColumns(model), ...recorded];
  const table = await openTable(session, await resolveSource(file), { maxRejected: 1 }, { columns });
  if (!table.fields.some(({ name }) => answers.includes(name))) {
    throw invalid('invalid_verify_file', `${file} needs a column of recorded answers: ${answers.join(' or ')}.`);
  }
  if (table.rows.rejected > 0) {
    const [{ line, column, reason }] = table.examples;
    const first = `line ${line}${column ? `, ${column}` : ''}: ${reason}`;
    throw invalid(
      'invalid_verify_file',
      `${table.rows.rejected} rows of ${file} cannot be read, so cannot be checked. The first is ${first}.`,
    );
  }
  return table;
}

function textAt(column: Column | undefined, row: number): string | null | undefined {
  const value = column && cellValue(column, row);
  return value === undefined || value === null || typeof value === 'string' ? value : JSON.stringify(value);
}

function recordAt({ columns }: Frame, row: number): Recorded {
  return {
    prediction: textAt(columns.get('predictedLabel') ?? columns.get('prediction'), row),
    probability: textAt(columns.get('probability'), row),
  };
}

/** Scores a file that holds a model's inputs beside the answers of the original, and throws unless every row agrees. */
export async function verifyModel(model: Model, file: string, options: VerifyOptions = {}): Promise<Verification> {
  const { tolerance = DEFAULT_TOLERANCE, warnings = [], progress, signal } = options;
  const classes = model.output.task === 'classification' ? model.output.classes : undefined;
  const session = await openSession({ signal });
  try {
    const table = await openRecorded(session, model, file);
    const labelled = table.fields.some(({ name }) => name === 'predictedLabel');
    // Either naming will do, but it must hold for the whole file.
    const namings: ClassNaming[] = classes && !labelled ? ['label', 'index'] : ['label'];
    const tallies = namings.map((naming): Tally => ({ naming, largest: 0, mismatches: 0, examples: [] }));
    let rows = 0;
    let answered = 0;
    for await (const frame of streamFrames(session, `FROM ${table.relation}`)) {
      for (const [at, actual] of toPredictions(model, model.score(frame)).entries()) {
        if (actual.prediction !== null) answered++;
        const recorded = recordAt(frame, at);
        for (const tally of tallies) {
          const size = difference(actual, recorded, classes, tally.naming);
          if (size <= tolerance) tally.largest = Math.max(tally.largest, size);
          else if (tally.mismatches++ < MISMATCHES_SHOWN)
            tally.examples.push({ row: rows + at, message: describe(actual, recorded) });
        }
      }
      rows += frame.rows;
      progress?.('Verifying', rows, table.rows.read);
    }
    const [{ mismatches, examples, largest }] = tallies.sort((a, b) => a.mismatches - b.mismatches);
    if (mismatches > 0) {
      throw invalid(
        'verification_failed',
        [
          `${mismatches} of ${rows} rows differ from ${file} by more than ${tolerance}, so nothing was registered.`,
          ...warnings,
        ].join(' '),
        examples,
      );
    }
    if (answered === 0)
      throw invalid('invalid_verify_file', `${file} holds no row with a prediction, so it proves nothing.`);
    return { rows, largestDifference: largest, tolerance };
  } finally {
    await session.close();
  }
}
