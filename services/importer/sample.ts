import { invalid } from '../../shared/base/errors.ts';
import { cellValue } from '../../shared/model/frame/convert.ts';
import type { Scalar } from '../../shared/model/frame/types.ts';
import { openTable, resolveSource, type Session, streamFrames } from '../../shared/table/index.ts';

export interface SampleColumn {
  /** Every value but the missing ones, unless there are more than a categorical feature could have. */
  distinct?: Set<Scalar>;
  /** The first rows. */
  values: (Scalar | null)[];
}

/** Some of a model's training data, by column name. */
export type Sample = ReadonlyMap<string, SampleColumn>;

const MAX_DISTINCT = 50_000;
const MAX_ROWS = 10_000;

export async function readSample(session: Session, file: string): Promise<Sample> {
  const table = await openTable(session, await resolveSource(file), {}, {});
  if (table.rowCount === 0) throw invalid('invalid_sample', `${file} holds no rows.`);
  const fields = table.fields.filter(({ type }) => type !== 'vector' && type !== 'tokens');
  const sample = new Map(fields.map(({ name }): [string, SampleColumn] => [name, { distinct: new Set(), values: [] }]));
  for await (const frame of streamFrames(session, `FROM ${table.relation}`)) {
    for (const [name, column] of frame.columns) {
      const seen = sample.get(name);
      for (let row = 0; seen && row < frame.rows; row++) {
        const value = cellValue(column, row) as Scalar | null;
        if (seen.values.length < MAX_ROWS) seen.values.push(value);
        if (value !== null && !Number.isNaN(value)) seen.distinct?.add(value);
        if (seen.distinct && seen.distinct.size > MAX_DISTINCT) seen.distinct = undefined;
      }
    }
  }
  return sample;
}
