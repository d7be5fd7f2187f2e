import { CHUNK_ROWS, type Scope } from '../execution/stage.ts';
import { allocateColumn, type Field, type NumberColumn, type StringColumn } from '../frame/types.ts';
import { type DeriveStage, deriveStage, type FilterStage, filterStage } from '../stages/derive.ts';

/** A value as columns hold it: numbers for booleans, dates and timestamps. */
export type Cell = number | string | null;
export type Result = { value: Cell } | { invalid: string } | { skipped: string };

/**
 * Runs stages after a trip through JSON, and gives each row's `output` or its first problem. Unlike a whole pipeline,
 * it lets inputs be infinite, as the results of earlier stages can be.
 */
export function runStages(
  stages: (DeriveStage | FilterStage)[],
  output: string,
  fields: Field[],
  rows: Record<string, Cell>[],
) {
  const inputs = fields.map(
    (field) => [field.name, allocateColumn(field, CHUNK_ROWS) as NumberColumn | StringColumn] as const,
  );
  const columns = new Map(inputs);
  const results: Result[] = [];
  let start = 0;
  const note = (kind: string) => (row: number, _: unknown, message: string) => {
    results[start + row] ??= { [kind]: message } as Result;
  };
  const scope = {
    column: (name) => columns.get(name),
    origin: String,
    report: { fail: note('invalid'), skip: note('skipped') },
  };
  const steps = JSON.parse(JSON.stringify(stages)).map((stage) => {
    const compiled = (stage.type === 'derive' ? deriveStage : filterStage).compile(stage, scope as Scope);
    if (compiled.output) columns.set(stage.output, compiled.output);
    return compiled.run;
  });
  const result = columns.get(output);
  for (; start < rows.length; start += CHUNK_ROWS) {
    const chunk = rows.slice(start, start + CHUNK_ROWS);
    for (const [name, column] of inputs) {
      chunk.forEach(({ [name]: cell }, row) => {
        column.values[row] = column.type === 'string' ? cell : (cell ?? Number.NaN);
        if (column.type !== 'string') column.nulls[row] = Number(cell === null);
      });
    }
    for (const step of steps) step(chunk.length);
    for (let row = 0; row < chunk.length; row++) {
      results[start + row] ??= { value: result.type !== 'string' && result.nulls[row] ? null : result.values[row] };
    }
  }
  return results;
}
