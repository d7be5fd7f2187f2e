import { invalid } from '../../shared/base/errors.ts';
import type { Progress } from '../../shared/base/progress.ts';
import { buildProfile, type Profile } from '../../shared/model/drift/index.ts';
import type { Frame } from '../../shared/model/frame/types.ts';
import { describeProblem } from '../../shared/model/pipeline/predictions.ts';
import type { Model } from '../../shared/model/pipeline/types.ts';
import { identifier, openSession, openTable, readFrame, resolveSource } from '../../shared/table/index.ts';
import { inputColumns } from './input-columns.ts';

/** Deciles and common categories are steady long before this. */
const MAX_ROWS = 100_000;
const POSITION = identifier('#position');

export interface Profiled {
  profile: Profile;
  /** The rows that it was made from. */
  frame: Frame;
  notes: string[];
}

/** The drift baseline of an imported model, from rows like those it was trained on. Larger data is sampled evenly. */
export async function profileModel(
  model: Model,
  path: string,
  { progress, signal }: { progress?: Progress; signal?: AbortSignal },
): Promise<Profiled> {
  const session = await openSession({ signal, progress });
  try {
    const columns = inputColumns(model).map((column) => ({ ...column, padded: true }));
    const table = await openTable(session, await resolveSource(path), { maxRejected: 1 }, { columns });
    const step = Math.max(1, Math.ceil(table.rowCount / MAX_ROWS));
    const numbered = `SELECT *, row_number() OVER () - 1 AS ${POSITION} FROM ${table.relation}`;
    const sample = `SELECT * EXCLUDE (${POSITION}) FROM (${numbered}) WHERE ${POSITION} % ${step} = 0`;
    let frame = await readFrame(session, `${sample} ORDER BY ${POSITION}`);
    let scores = model.score(frame);

    const { problems } = scores;
    const unusable = table.rows.rejected + problems.length * step;
    const [unread] = table.examples;
    const cause = unread
      ? [unread.column ?? [], unread.reason].flat().join(': ')
      : problems[0] && describeProblem(problems[0]);
    if (unusable * 2 >= table.rows.read) {
      throw invalid(
        'invalid_profile_data',
        `The model cannot score most rows of ${path}, so they make no baseline. ${cause ?? ''}`.trim(),
      );
    }
    if (problems.length > 0) {
      const positions = problems.map(({ row }) => row * step);
      frame = await readFrame(
        session,
        `${sample} AND ${POSITION} NOT IN (SELECT unnest([${positions}])) ORDER BY ${POSITION}`,
      );
      scores = model.score(frame);
    }
    const notes = [...table.notes];
    if (unusable > 0)
      notes.push(
        `The drift baseline leaves out ${step > 1 ? 'about ' : ''}${unusable} rows that cannot be scored. The first: ${cause}.`,
      );
    if (model.inputs.some(({ type }) => type === 'vector')) {
      notes.push('Drift is not followed inside an array input. Name its elements with --columns to follow each one.');
    }
    return { profile: buildProfile(model, frame, scores), frame, notes };
  } finally {
    await session.close();
  }
}
