import { type Bundle, openBundle } from '../../shared/model/bundle/index.ts';
import { cellValue } from '../../shared/model/frame/convert.ts';
import type { Field } from '../../shared/model/frame/types.ts';
import {
  openSession,
  openTable,
  type ReadSettings,
  type RejectedRow,
  resolveSource,
  streamFrames,
  type WantedColumn,
  withExactCase,
} from '../../shared/table/index.ts';
import { readSettings, sharedPrepare, wantedInput } from './reading.ts';

export interface RecordOptions {
  /** Records in each batch but the last. */
  size: number;
  /** Says which fields to give, and how its training data was read. */
  bundle?: Bundle;
  /** Runs the bundle's `prepare` SQL first. */
  prepare?: boolean;
  /** Without a bundle, the fields to convert. All others are passed on as the file has them. */
  inputs?: readonly Field[];
  data?: ReadSettings;
  /** Takes each broken row, before the first batch. Without it, one broken row is an error. */
  onRejected?: (row: RejectedRow) => void;
  /** Takes what was assumed in reading, before the first batch. */
  onNote?: (note: string) => void;
}

/** A file's rows in order, as request bodies for `POST /score`. */
export async function* readRecordBatches(
  input: string,
  options: RecordOptions,
): AsyncGenerator<Record<string, unknown>[]> {
  const { size, bundle, onRejected, prepare = false } = options;
  const opened = bundle && openBundle(bundle);
  const inputs = opened?.model.inputs ?? options.inputs ?? [];
  // SQL cannot hold both "t" and "T", so such inputs go by other names until they are written out.
  const wanted = withExactCase(inputs.map((field) => wantedInput(field, opened?.model.spellings.get(field.name)))).map(
    (column, at) => ({
      ...column,
      as: column.exact ? `#input${at}` : undefined,
    }),
  );
  const converted = new Map(wanted.map(({ name, as }) => [as ?? name, name]));
  const names = new Set(converted.values());
  const kept = (opened?.model.keep ?? []).filter((name) => !names.has(name));
  const columns = [...wanted, ...kept.map((name): WantedColumn => ({ name, optional: true, verbatim: 'json' }))];
  const settings = opened ? readSettings(opened.info, prepare, options.data) : options.data;
  const sql = prepare ? sharedPrepare(opened ? [opened.info] : []) : undefined;

  const source = await resolveSource(input);
  const session = await openSession();
  try {
    const table = await openTable(
      session,
      source,
      { maxRejected: onRejected ? 1 : 0, ...settings },
      { columns, others: opened ? undefined : 'json', prepare: sql },
    );
    for (const note of table.notes) options.onNote?.(note);
    if (onRejected) for await (const row of table.rejected()) onRejected(row);
    let batch: Record<string, unknown>[] = [];
    for await (const frame of streamFrames(session, `FROM ${table.relation}`)) {
      for (let row = 0; row < frame.rows; row++) {
        const entries: [string, unknown][] = [];
        for (const [name, column] of frame.columns) {
          const value = cellValue(column, row);
          const input = converted.get(name);
          if (input !== undefined) entries.push([input, value]);
          else if (value !== null && !names.has(name)) entries.push([name, JSON.parse(value as string)]);
        }
        if (batch.push(Object.fromEntries(entries)) < size) continue;
        yield batch;
        batch = [];
      }
    }
    if (batch.length > 0) yield batch;
  } finally {
    await session.close();
  }
}
