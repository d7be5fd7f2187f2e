import { expectSize } from '../../plan/column.ts';
import { allFinite } from '../linalg.ts';
import { model } from './model-step.ts';

/** Its one feature is a number column, or the element `featureIndex` of a vector. */
export const isotonicRegression = model(false, async (writer) => {
  const { saved, builder, features, margin } = writer;
  const data = await saved.data();
  const x = allFinite(data.numbers('boundaries'), 'boundaries');
  const y = allFinite(data.numbers('predictions', x.length), 'predictions');
  const position = saved.params.has('featureIndex') ? saved.params.integer('featureIndex', 0) : 0;
  const column = builder.column(features);
  const isInput = column.type === undefined && builder.inputs.has(features);
  if (isInput && (position > 0 || features === 'features')) {
    expectSize(builder.vector(features), builder.namedColumns ?? position + 1);
    if (builder.namedColumns === undefined)
      builder.notes.push(
        `The model does not record the size of "${features}". If it is not an array of ${position + 1}, add --input ${features}=vector:SIZE or --input ${features}=double.`,
      );
  } else if (isInput) builder.number(features);
  builder.add({ type: 'element', input: features, output: margin, position: column.type === 'vector' ? position : 0 });
  builder.add({ type: 'interpolate', input: margin, output: margin, x, y, outside: 'clip' });
  writer.finishRegressor();
});
