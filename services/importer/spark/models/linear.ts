import { expectSize } from '../../plan/column.ts';
import { Unsupported } from '../../problems.ts';
import { finiteBound } from '../features/numbers.ts';
import { allFinite, readMatrix, readVector, type StoredVector, toDense } from '../linalg.ts';
import type { SavedStage } from '../saved-stage.ts';
import { type ModelWriter, model } from './model-step.ts';

/** Stands for the infinite intercept that a constant label gives: as decisive, and still safe to add to. */
const HUGE_INTERCEPT = 1e300;

/** One margin for each of `rows`, from the model's features unless `input` names a checked copy of them. */
export function addMargins(
  { builder, features, saved }: ModelWriter,
  output: string,
  rows: readonly StoredVector[],
  intercepts: readonly number[],
  input = features,
): void {
  if (rows.length === 0 || rows.length !== intercepts.length)
    throw saved.params.damaged('its coefficients and intercepts differ in number');
  if (intercepts.some(Number.isNaN)) throw new Unsupported('its intercept is NaN');
  const weights = rows.map(({ indices, values }, at) => ({
    indices,
    values: allFinite(values, 'coefficients'),
    intercept: Math.max(-HUGE_INTERCEPT, Math.min(HUGE_INTERCEPT, intercepts[at])),
  }));
  expectSize(builder.vector(features), rows[0].size);
  builder.add({ type: 'linear', input, output, features: rows[0].size, weights });
}

/** The margin of a model whose data is `coefficients` and `intercept`. */
export async function addPlainMargin(writer: ModelWriter): Promise<void> {
  const data = await writer.saved.data();
  addMargins(writer, writer.margin, [readVector(data, 'coefficients')], [data.number('intercept')]);
}

function marginCut({ params }: SavedStage): number {
  const pair = params.has('thresholds') ? params.numbers('thresholds', 2) : undefined;
  const threshold = pair ? 1 / (1 + pair[0] / pair[1]) : params.number('threshold', 0.5);
  if (!(threshold >= 0 && threshold <= 1)) throw params.damaged('its threshold is not from 0 to 1');
  return finiteBound(Math.log(threshold / (1 - threshold)));
}

export const logisticRegression = model(true, async (writer) => {
  const data = await writer.saved.data();
  const multinomial = data.boolean('isMultinomial', false);
  if (data.has('coefficientMatrix')) {
    const rows = readMatrix(data, 'coefficientMatrix', 'rows');
    addMargins(writer, multinomial ? writer.raw : writer.margin, rows, toDense(readVector(data, 'interceptVector')));
    if (multinomial) {
      writer.link(writer.raw, writer.probability, { function: 'softmax' });
      writer.decideLargest(rows.length);
      return writer.finishClassifier(rows.length);
    }
  } else await addPlainMargin(writer);
  writer.mirrorMargin();
  writer.link(writer.margin, writer.probability, { function: 'logistic' });
  writer.decideAbove(writer.margin, marginCut(writer.saved));
  writer.finishClassifier(2);
});

export const linearSVC = model(true, async (writer) => {
  const { params } = writer.saved;
  const threshold = finiteBound(params.number('threshold', 0));
  if (Number.isNaN(threshold)) throw params.damaged('its threshold is NaN');
  await addPlainMargin(writer);
  writer.mirrorMargin();
  writer.decideAbove(writer.margin, threshold);
  writer.finishClassifier(2, false);
});

export const linearRegression = model(false, async (writer) => {
  await addPlainMargin(writer);
  writer.finishRegressor();
});
