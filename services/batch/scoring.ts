import { ForesailError } from '../../shared/base/errors.ts';
import type { OpenedBundle } from '../../shared/model/bundle/index.ts';
import type { Explainer } from '../../shared/model/explain/index.ts';
import { type Session, streamPackedFrames } from '../../shared/table/index.ts';
import { frameScorer, type LineShape, type ScoredFrame } from './frame-scorer.ts';
import type { BatchInput } from './input.ts';
import { Tally } from './tally.ts';
import type { BatchModel, BatchOptions, ModelSummary } from './types.ts';
import { scoreOnThreads } from './workers.ts';

/** The table of rows that a model refused, in the form that `Table.rejected` takes. */
export const REFUSED = 'foresail_refused';

/** Starting a thread takes as long as scoring about this many rows. */
const ROWS_PER_THREAD = 25_000;
/** Each thread holds its own copy of the models, and a few frames. */
const BYTES_PER_THREAD = 200e6;

export interface Scoring {
  session: Session;
  input: BatchInput;
  models: readonly (BatchModel & { opened: OpenedBundle })[];
  /** One for each model, under `explain`. */
  explainers?: Explainer[];
  shard?: BatchOptions['shard'];
}

async function* scoredFrames(
  { session, input, models, explainers }: Scoring,
  shape?: LineShape,
): AsyncGenerator<ScoredFrame> {
  const frames = streamPackedFrames(session, input.query(shape?.carried.map(({ column }) => column) ?? []));
  const worthwhile = Math.floor((input.table.rowCount * models.length) / ROWS_PER_THREAD);
  const threads = Math.min(session.threads, worthwhile, Math.floor(session.memoryLimit / 2 / BYTES_PER_THREAD));
  if (threads > 1)
    return yield* scoreOnThreads(
      frames,
      threads,
      models.map(({ bundle }) => bundle),
      shape,
      explainers !== undefined,
    );
  const score = frameScorer(
    models.map(({ opened }) => opened.model),
    shape,
    explainers,
  );
  for await (const frame of frames) yield score(frame);
}

/** Scores every row of the input, handing the frames to `take` in order and noting refused rows in REFUSED. */
export async function scoreAll(
  scoring: Scoring,
  take: (frame: ScoredFrame) => void | Promise<void>,
  shape?: LineShape,
): Promise<{ refused: number; models: ModelSummary[] }> {
  const { session, input, models } = scoring;
  const { rowCount } = input.table;
  const tallies = models.map((model) => new Tally(model, model.opened.model.output, model.opened.info.positive));
  await session.run(`CREATE TABLE ${REFUSED} ("position" BIGINT, "column" VARCHAR, reason VARCHAR)`);
  const refusals = await session.connection.createAppender(REFUSED);
  let [done, refused] = [0, 0];
  try {
    for await (const frame of scoredFrames(scoring, shape)) {
      await take(frame);
      for (const [at, tally] of tallies.entries()) {
        const label = frame.labels[at];
        tally.add(frame.scores[at], label);
        if (label) scoring.shard?.outcomes(at, { ...frame.scores[at], label });
      }
      for (const { row, column, message } of frame.refused) {
        refusals.appendBigInt(BigInt(done + row));
        if (column === undefined) refusals.appendNull();
        else refusals.appendVarchar(column);
        refusals.appendVarchar(message);
        refusals.endRow();
      }
      done += frame.rows;
      refused += frame.refused.length;
      session.progress('Scoring rows', done, rowCount);
    }
  } finally {
    refusals.closeSync();
  }
  requireCount(done, rowCount);
  return { refused, models: tallies.map((tally) => tally.summary()) };
}

/** The files are read more than once, and each pass has to find what the first did. */
export function requireCount(found: number, expected: number): void {
  if (found === expected) return;
  const counts = `${found} rows were found where there had been ${expected}`;
  throw new ForesailError(
    'conflict',
    'input_changed',
    `The input changed while it was being read: ${counts}. Run again.`,
  );
}
