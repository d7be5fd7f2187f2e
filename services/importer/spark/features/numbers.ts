import { call } from '../../../../shared/model/expressions/tree.ts';
import { Fields } from '../../fields.ts';
import { numberColumn } from '../../plan/column.ts';
import { warnOfFloatColumns } from '../../plan/float-columns.ts';
import { Unsupported } from '../../problems.ts';
import { compressed, invalidHandling, perColumn } from '../column-steps.ts';
import { allFinite } from '../linalg.ts';

/** JSON has no infinity, and no finite number compares differently with the largest one. */
export function finiteBound(value: number): number {
  return Math.max(-Number.MAX_VALUE, Math.min(Number.MAX_VALUE, value));
}

export const binarizer = perColumn('binarizer', (saved, builder, { input, output, index }) => {
  const { params } = saved;
  const threshold = finiteBound(
    params.has('thresholds') ? params.numbers('thresholds')[index] : params.number('threshold', 0),
  );
  if (Number.isNaN(threshold)) throw params.damaged(`it has no threshold for "${input}"`);
  const { type, extents } = builder.column(input);
  // Spark 3 leaves a null as it is, and Spark 4 gives 0.
  const keepNull = !saved.since(4);
  builder.add(
    { type: 'binarizer', input, output, threshold, keepNull },
    {
      name: output,
      type: type && (type === 'vector' ? type : 'double'),
      extents,
      neverNull: !keepNull,
      storage: compressed(saved, output),
    },
  );
});

export const bucketizer = perColumn('bucketizer', (saved, builder, { input, output, index }) => {
  const { params } = saved;
  const own = params.has('inputCols') ? new Fields(saved.place, { splits: params.list('splitsArray')[index] }) : params;
  const splits = own.numbers('splits');
  if (splits.length < 3) throw params.damaged('it has fewer than three splits');
  const [least, most] = [splits[0], splits[splits.length - 1]].map((bound) => [bound].find(Number.isFinite));
  const cuts = allFinite(splits.slice(1, -1), 'inner splits');
  const invalid = invalidHandling(saved);
  const { neverNull, typeFrom } = builder.number(input);
  if (typeFrom !== undefined) warnOfFloatColumns(builder, cuts, typeFrom);
  builder.add(
    { type: 'bucketizer', input, output, cuts, least, most, invalid },
    numberColumn(output, {
      categories: cuts.length + (invalid === 'keep' ? 2 : 1),
      neverNull: neverNull || invalid === 'skip',
    }),
  );
});

export const imputer = perColumn('imputer', async (saved, builder, { input, output }) => {
  const surrogate = (await saved.data()).number(input);
  const marker = saved.params.number('missingValue', Number.NaN);
  if (!Number.isFinite(surrogate) || Math.abs(marker) === Infinity)
    throw new Unsupported('it replaces or gives infinity');
  const column = builder.number(input);
  const { type, typeFrom, guessedFrom } = column;
  const guess = builder.guessBehind(column);
  if (guess !== undefined && !Number.isInteger(surrogate) && saved.since(3)) {
    builder.warnings.push(
      `A missing "${input}" becomes ${surrogate}. If Spark held it as an integer, which drops the fraction, add --input ${guess}=integer.`,
    );
  }
  const value = type === 'integer' ? Math.trunc(surrogate) : type === 'float' ? Math.fround(surrogate) : surrogate;
  builder.add(
    { type: 'imputer', input, output, value, missingValue: Number.isNaN(marker) ? undefined : marker },
    numberColumn(output, { type, typeFrom, guessedFrom, neverNull: true }),
  );
  // Spark casts the result back to the input's type, which SQL and indexers further on can tell.
  if (type === 'integer' || type === 'float') {
    const cast = call(type, 'cast', { type: 'double', column: output });
    builder.add({ type: 'derive', output, expression: type === 'integer' ? { ...cast, option: 'BIGINT' } : cast });
  }
});
