import { seededRandom } from '../../../shared/base/random.ts';
import type { Block } from '../../../shared/model/execution/vector.ts';

export function scalar(values: ArrayLike<number>): Block {
  return { kind: 'scalar', width: 1, values: Float64Array.from(values) };
}

export function oneHot(width: number, values: ArrayLike<number>): Block {
  return { kind: 'one-hot', width, values: Float64Array.from(values) };
}

export function dense(rows: number[][]): Block {
  return { kind: 'dense', width: rows[0].length, values: Float64Array.from(rows.flat()) };
}

/** Each row is a list of [position, value], ascending. */
export function sparse(width: number, rows: number[][][]): Block {
  const offsets = new Int32Array(rows.length + 1);
  for (const [row, entries] of rows.entries()) offsets[row + 1] = offsets[row] + entries.length;
  const entries = rows.flat();
  const indices = Int32Array.from(entries, ([position]) => position);
  return { kind: 'sparse', width, offsets, indices, values: Float64Array.from(entries, ([, value]) => value) };
}

export function times<T>(count: number, make: (index: number) => T) {
  return Array.from({ length: count }, (_, index) => make(index));
}

/** Seeded rows with a block of every kind, and labels that depend on most of them, partly through an interaction. */
function mixedRows(rows: number, seed = 1) {
  const random = seededRandom(seed);
  const normal = () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
  const skewed = (count: number) => Math.floor(count * random() ** 1.5);
  const effect = (stream: number) => 2 * seededRandom(99, stream)() - 1;
  const records = times(rows, () => {
    const numbers = [normal(), 50 + 8 * normal(), 0.3 * Math.exp(normal()), normal()];
    const coarse = [skewed(20), skewed(12), skewed(30)];
    const [colour, city] = [skewed(5), skewed(120)];
    const words = [...new Set(times(4, () => skewed(40)))].sort((a, b) => a - b).map((word) => [word, 1 + skewed(2)]);
    const signal =
      numbers[0] +
      (numbers[1] - 50) / 10 -
      numbers[2] +
      (numbers[0] > 0 && numbers[1] > 50 ? 1 : 0) +
      (coarse[0] - coarse[1]) / 8 +
      effect(colour) +
      1.5 * effect(100 + city) +
      words.reduce((sum, [word, count]) => sum + 0.4 * count * effect(1000 + word), 0);
    const number = 10 + 3 * signal + 2 * normal();
    const grade = signal + numbers[3] * effect(2000 + colour) + normal();
    const labels = { number, binary: Number(signal + normal() > 0), three: Number(grade > -1) + Number(grade > 1) };
    return { numbers, coarse, colour, city, words, weight: 0.25 + 3 * random(), ...labels };
  });
  const column = (name) => Float64Array.from(records, (record) => record[name]);
  return {
    blocks: {
      numbers: dense(records.map((record) => record.numbers)),
      coarse: dense(records.map((record) => record.coarse)),
      constant: scalar(times(rows, () => 0.1)),
      colour: oneHot(4, column('colour')),
      everyColour: oneHot(5, column('colour')),
      city: oneHot(119, column('city')),
      words: sparse(
        50,
        records.map((record) => record.words),
      ),
    },
    labels: { number: column('number'), binary: column('binary'), three: column('three') },
    weights: column('weight'),
  };
}

const CLASSES = { number: undefined, binary: 2, three: 3 };

/** A training set cut from `mixedRows`. */
export function mixedSet({ rows, blocks, label, weighted = false, seed = 1 }) {
  const source = mixedRows(rows, seed);
  return {
    rows,
    features: blocks.map((name) => source.blocks[name]) as Block[],
    labels: source.labels[label] as Float64Array,
    classes: CLASSES[label] as number | undefined,
    weights: weighted ? source.weights : undefined,
  };
}
