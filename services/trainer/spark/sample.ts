import { type ErrorDetail, invalid } from '../../../shared/base/errors.ts';
import type { Column, Field, Frame, NumberColumn } from '../../../shared/model/frame/types.ts';
import type { Model } from '../../../shared/model/pipeline/types.ts';
import { openSession, openTable, readFrame, resolveSource, type WantedColumn } from '../../../shared/table/index.ts';
import type { Verification } from '../../importer/index.ts';

/** Some training and test rows as a request would give them, beside what Spark predicted. */
export interface Sample {
  inputs: Frame;
  heldOut: Float64Array;
  label: Float64Array;
  prediction: Float64Array;
  weight: Float64Array;
  /** `split.time`, as a column stores it. */
  time?: Float64Array;
  /** One number per class, row after row. */
  probability?: Float64Array;
}

/** Absolute for numbers up to 1, and relative beyond. */
const TOLERANCE = 1e-9;
const MISMATCHES_SHOWN = 5;

export async function readSample(
  location: string,
  fields: readonly Field[],
  classes: number,
  signal?: AbortSignal,
): Promise<Sample> {
  const columns: WantedColumn[] = [
    ...fields.map(({ type }, at) => ({ name: `input${at}`, type })),
    ...['heldOut', 'target', 'prediction', 'weight'].map((name) => ({ name, type: 'double' as const })),
    { name: 'time', type: 'double', optional: true },
    ...(classes > 0 ? [{ name: 'chances', type: 'vector' as const, size: classes }] : []),
  ];
  const session = await openSession({ signal });
  try {
    const table = await openTable(session, await resolveSource(location), { maxRejected: 0 }, { columns });
    const { rows, columns: found } = await readFrame(session, `FROM ${table.relation}`);
    const numbers = (name: string): Float64Array => (found.get(name) as NumberColumn).values;
    return {
      inputs: { rows, columns: new Map(fields.map(({ name }, at) => [name, found.get(`input${at}`) as Column])) },
      heldOut: numbers('heldOut'),
      label: numbers('target'),
      prediction: numbers('prediction'),
      weight: numbers('weight'),
      time: found.has('time') ? numbers('time') : undefined,
      probability: classes > 0 ? numbers('chances') : undefined,
    };
  } finally {
    await session.close();
  }
}

/** Scores the sample from its raw fields, `derive` included, and throws unless every row gets Spark's answer. */
export function verifySample(model: Model, sample: Sample): Verification {
  const { rows } = sample.inputs;
  const ours = model.score(sample.inputs);
  const classes = model.output.task === 'classification' ? model.output.classes.length : 0;
  const answer = ({ prediction, probability }: Pick<Sample, 'prediction' | 'probability'>, row: number): number[] => [
    prediction[row],
    ...(probability?.subarray(row * classes, (row + 1) * classes) ?? []),
  ];
  const examples: ErrorDetail[] = [];
  let [largest, mismatches] = [0, 0];
  for (let row = 0; row < rows; row++) {
    const [actual, expected] = [answer(ours, row), answer(sample, row)];
    const gap = Math.max(...expected.map((value, at) => Math.abs(actual[at] - value) / Math.max(1, Math.abs(value))));
    if (gap <= TOLERANCE) largest = Math.max(largest, gap);
    else if (mismatches++ < MISMATCHES_SHOWN) {
      const problem = ours.problems.find((candidate) => candidate.row === row);
      examples.push({
        row,
        column: problem?.column,
        message: `Spark gives ${expected.join(', ')}, and the bundle ${problem ? `fails: ${problem.message}` : actual.join(', ')}`,
      });
    }
  }
  if (mismatches === 0 && rows > 0) return { rows, largestDifference: largest, tolerance: TOLERANCE };
  const cause = `${mismatches} of ${rows} sampled rows differ from Spark's predictions by more than ${TOLERANCE}`;
  throw invalid(
    'verification_failed',
    `${cause}, so nothing was registered. Look for an expression in derive that Spark computes differently.`,
    examples,
  );
}
