import { quoteValue } from '../../../../shared/base/errors.ts';
import type { Fields } from '../../fields.ts';
import type { Builder } from '../../plan/builder.ts';
import { type Column, expectSize, nominalOf, sizeOf, vectorColumn } from '../../plan/column.ts';
import { Unsupported } from '../../problems.ts';
import { type ColumnPair, invalidHandling, perColumn } from '../column-steps.ts';
import { allFinite } from '../linalg.ts';

function addSlicer(builder: Builder, { input, output }: ColumnPair, positions: number[]): void {
  const source = builder.vector(input);
  const moved = new Map(positions.map((position, at) => [position, at]));
  builder.add(
    { type: 'slicer', input, output, positions },
    vectorColumn(output, positions.length, {
      storage: source.storage,
      nominal: () =>
        nominalOf(source)
          .filter(([position]) => moved.has(position))
          .map(([position, categories]) => [moved.get(position) ?? 0, categories]),
      names() {
        const names = source.names?.() ?? [];
        return positions.map((position) => names[position]);
      },
    }),
  );
}

function positionsNamed(column: Column, wanted: readonly string[]): number[] {
  if (wanted.length === 0) return [];
  const names = column.names?.() ?? [];
  const unknown = wanted.filter((name) => !names.includes(name)).map(quoteValue);
  if (unknown.length > 0)
    throw new Unsupported(`it selects ${unknown.join(', ')} by names that no earlier stage gives`);
  return wanted.map((name) => names.indexOf(name));
}

export const vectorSlicer = perColumn('selector', ({ params }, builder, pair) => {
  const named = positionsNamed(builder.vector(pair.input), params.has('names') ? params.strings('names') : []);
  addSlicer(builder, pair, [...(params.has('indices') ? params.numbers('indices') : []), ...named]);
});

export const featureSelector = perColumn('selector', async (saved, builder, pair) => {
  const positions = (await saved.data()).numbers('selectedFeatures');
  addSlicer(
    builder,
    pair,
    positions.toSorted((a, b) => a - b),
  );
});

/** DuckDB gives a map as a list of keys and values. */
function categoryValues(map: Fields): number[] {
  const entries = map.objects('value').sort((a, b) => a.number('value') - b.number('value'));
  if (entries.some((entry, at) => entry.number('value') !== at)) throw map.damaged('a category map has gaps');
  return allFinite(
    entries.map((entry) => entry.number('key')),
    'categories',
  );
}

export const vectorIndexer = perColumn('indexer', async (saved, builder, { input, output }) => {
  const data = await saved.data();
  const features = data
    .objects('categoryMaps')
    .map((map) => ({ position: map.integer('key', 0), values: categoryValues(map) }))
    .sort((a, b) => a.position - b.position);
  const source = builder.vector(input);
  expectSize(source, data.integer('numFeatures', 1));
  const invalid = invalidHandling(saved);
  const { storage } = source;

  function nominal(): [number, number][] {
    const counts = new Map(nominalOf(source));
    for (const { position, values } of features) {
      // Spark marks a feature of two categories as binary, which it never expands.
      if (values.length === 2 && invalid !== 'keep') counts.delete(position);
      else counts.set(position, values.length + (invalid === 'keep' ? 1 : 0));
    }
    return [...counts];
  }

  builder.add(
    { type: 'vector-indexer', input, output, features, invalid, storage },
    // A sparse vector now stores some of its zeros and not others.
    vectorColumn(output, sizeOf(source), {
      storage: storage === 'dense' ? storage : undefined,
      nominal,
      names: source.names,
    }),
  );
});
