import { Fields, parseJson } from '../../fields.ts';
import type { Builder } from '../../plan/builder.ts';
import { expectSize, vectorColumn } from '../../plan/column.ts';
import { type ColumnPair, compressed, perColumn, type Translator } from '../column-steps.ts';
import { allFinite, readDense, readMatrix } from '../linalg.ts';

const reciprocal = (value: number): number => (value === 0 ? 0 : 1 / value);

/** Spark keeps a vector's storage unless it has to subtract from it. */
function addScaler(builder: Builder, { input, output }: ColumnPair, factor: number[], mean?: number[]): void {
  const source = builder.vector(input);
  expectSize(source, factor.length);
  builder.add(
    { type: 'scaler', input, output, mean, factor: allFinite(factor, 'scales') },
    vectorColumn(output, factor.length, { storage: mean ? 'dense' : source.storage }),
  );
}

/** Where a scaler saves a statistic, and the parameter that says whether to apply it. */
type Statistic = [column: string, parameter: string];

function centringScaler([centre, centres]: Statistic, [spread, scales]: Statistic): Translator {
  return perColumn('scaler', async (saved, builder, pair) => {
    const data = await saved.data();
    const factor = readDense(data, spread).map(saved.params.boolean(scales, true) ? reciprocal : () => 1);
    const mean = saved.params.boolean(centres, false) ? readDense(data, centre, factor.length) : undefined;
    addScaler(builder, pair, factor, mean);
  });
}

export const standardScaler = centringScaler(['mean', 'withMean'], ['std', 'withStd']);

export const robustScaler = centringScaler(['median', 'withCentering'], ['range', 'withScaling']);

export const idf = perColumn('text', async (saved, builder, pair) => {
  addScaler(builder, pair, readDense(await saved.data(), 'idf'));
});

export const elementwiseProduct = perColumn('scaler', ({ params, place }, builder, pair) => {
  const given = params.values.scalingVec;
  const scalingVec = typeof given === 'string' ? parseJson(place, given) : given;
  addScaler(builder, pair, readDense(new Fields(place, { scalingVec }), 'scalingVec'));
});

export const maxAbsScaler = perColumn('scaler', async (saved, builder, pair) => {
  const divide = readDense(await saved.data(), 'maxAbs').map((largest) => largest || 1);
  if (saved.since(3)) return addScaler(builder, pair, divide.map(reciprocal));
  const { input, output } = pair;
  const source = builder.vector(input);
  expectSize(source, divide.length);
  builder.add({ type: 'rescale', input, output, divide }, vectorColumn(output, divide.length));
});

export const minMaxScaler = perColumn('scaler', async (saved, builder, { input, output }) => {
  const data = await saved.data();
  const subtract = readDense(data, 'originalMin');
  const ranges = readDense(data, 'originalMax', subtract.length).map((most, at) => most - subtract[at]);
  const [least, most] = [saved.params.finite('min', 0), saved.params.finite('max', 1)];
  const span = most - least;
  expectSize(builder.vector(input), ranges.length);
  // Spark 3 folded the division into the factor, which rounds differently.
  const folded = saved.since(3);
  const middle = folded ? (least + most) / 2 : 0.5 * span + least;
  builder.add(
    {
      type: 'rescale',
      input,
      output,
      subtract,
      divide: folded
        ? undefined
        : allFinite(
            ranges.map((range) => range || 1),
            'ranges',
          ),
      multiply: allFinite(
        ranges.map((range) => (range === 0 ? 0 : folded ? span / range : span)),
        'scales',
      ),
      add: ranges.map((range) => (range === 0 ? middle : least)),
    },
    vectorColumn(output, ranges.length, { storage: folded ? compressed(saved, output) : 'dense' }),
  );
});

export const normalizer = perColumn('scaler', ({ params }, builder, { input, output }) => {
  const p = params.number('p', 2);
  const { extents, storage } = builder.vector(input);
  builder.add(
    { type: 'normalizer', input, output, p: p === Infinity ? 'max' : p },
    vectorColumn(output, extents, { storage }),
  );
});

export const pca = perColumn('projection', async (saved, builder, { input, output }) => {
  const data = await saved.data();
  const components = readMatrix(data, 'pc', 'columns');
  if (components.length === 0) throw data.damaged('it has no components');
  const features = components[0].size;
  expectSize(builder.vector(input), features);
  const weights = components.map(({ indices, values }) => ({
    indices,
    values: allFinite(values, 'components'),
    intercept: 0,
  }));
  builder.add(
    { type: 'linear', input, output, features, weights },
    vectorColumn(output, weights.length, { storage: 'dense' }),
  );
});
