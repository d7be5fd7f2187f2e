import { allocateColumn, type Frame, type NumberColumn, type RowProblem } from '../../../shared/model/frame/types.ts';
import { compileTransform } from '../../../shared/model/pipeline/transform.ts';
import type { Plan } from '../plan/plan.ts';
import { columnsOfKind } from '../plan/terms.ts';
import type { ValueColumn } from './order.ts';

/** Copies a chunk's rows from a stage's buffer. Equal strings are stored once, while there are few of them. */
function copier(from: ValueColumn, to: ValueColumn): (start: number, rows: number) => void {
  if (from.type === 'string') {
    const known = new Map<string | null, string | null>();
    return (start, rows) => {
      for (let row = 0; row < rows; row++) {
        const text = from.values[row];
        const same = known.get(text);
        if (same === undefined && known.size < 2 ** 16) known.set(text, text);
        to.values[start + row] = same ?? text;
      }
    };
  }
  return (start, rows) => {
    (to as NumberColumn).values.set(from.values.subarray(0, rows), start);
    (to as NumberColumn).nulls.set(from.nulls.subarray(0, rows), start);
  };
}

/**
 * The columns that the features read. Derived ones come from the very stages that go into the bundle, so training sees
 * what the scorer will see; the rest are the inputs' own, not copies.
 */
export function deriveFeatures(plan: Plan, inputs: Frame): { features: Frame; problems: RowProblem[] } {
  const transform = compileTransform(plan.inputs, plan.derive);
  const features: Frame = { rows: inputs.rows, columns: new Map() };
  const copiers = columnsOfKind(plan.terms).flatMap((field) => {
    const column = (field.derived ? allocateColumn(field, inputs.rows) : inputs.columns.get(field.name)) as ValueColumn;
    features.columns.set(field.name, column);
    return field.derived ? copier(transform.column(field.name) as ValueColumn, column) : [];
  });
  const { problems } = transform.run(inputs, (start, rows) => {
    for (const copy of copiers) copy(start, rows);
  });
  return { features, problems };
}
