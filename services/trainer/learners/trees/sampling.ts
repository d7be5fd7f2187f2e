import { mix32, seededRandom } from '../../../../shared/base/random.ts';
import { snap } from './exact-sums.ts';
import type { Shard } from './shard.ts';

/** The most times a row is drawn for one tree. At a rate of 1, the chance of more is 2e-14. */
export const MAX_DRAWS = 15;

/** Draws are looked up by this many leading bits of a hash, and corrected in the rare case that is not enough. */
const LOOKUP_BITS = 12;

/** Writes how often each row is drawn. It depends on `stream` and the row's number alone, never on the thread. */
export type Sampler = (draws: Uint8Array, firstRow: number, stream: number) => void;

/** Draws each row a Poisson number of times with replacement, and otherwise once with probability `rate`. */
export function createSampler(seed: number, rate: number, replacement: boolean): Sampler {
  // A hash at or above limits[n] means more than n draws.
  const limits = new Float64Array(MAX_DRAWS + 1).fill(Infinity);
  limits[0] = (1 - rate) * 2 ** 32;
  for (let count = 0, chance = Math.exp(-rate), sum = 0; replacement && count < MAX_DRAWS; chance *= rate / ++count) {
    sum += chance;
    limits[count] = sum * 2 ** 32;
  }
  const lookup = new Uint8Array(2 ** LOOKUP_BITS).map((_, at) =>
    limits.findIndex((limit) => at * 2 ** (32 - LOOKUP_BITS) < limit),
  );
  return (draws, firstRow, stream) => {
    const key = (seededRandom(seed, stream)() * 2 ** 32) | 0;
    for (let row = 0; row < draws.length; row++) {
      const hash = mix32(Math.imul(firstRow + row, 0x9e3779b9) ^ key);
      let count = lookup[hash >>> (32 - LOOKUP_BITS)];
      while (hash >= limits[count]) count++;
      draws[row] = count;
    }
  };
}

/** The rows that a tree is fitted to: the first `count` of the shard's order, which add up to the cell `total`. */
export interface Selection {
  count: number;
  total: Float64Array;
}

/**
 * Puts the rows that were drawn and have weight at the front of the shard's order, and sets every row's pair but for
 * a regression target. `weights` are the table's, already on a grid.
 */
export function selectRows(shard: Shard, draws: Uint8Array, weights: Float64Array | undefined): Selection {
  const { order, pairs, counts, first, rows, layout } = shard;
  const total = new Float64Array(layout.size);
  let count = 0;
  let totalWeight = 0;
  let totalDraws = 0;
  for (let row = 0; row < rows; row++) {
    const weight = weights ? draws[row] * weights[first + row] : draws[row];
    const drawn = Number(weight > 0);
    order[count] = row;
    count += drawn;
    pairs[2 * row] = weight;
    if (layout.classes > 0) {
      const lane = 2 * shard.classOf(row);
      pairs[2 * row + 1] = drawn * draws[row];
      total[lane] += weight;
      total[lane + 1] += drawn * draws[row];
    } else {
      totalWeight += weight;
      totalDraws += drawn * draws[row];
      if (layout.counted) counts[2 * row] = draws[row];
    }
  }
  if (layout.classes === 0) total.set(layout.counted ? [totalWeight, 0, totalDraws] : [totalWeight]);
  return { count, total };
}

/** Makes each row's target `factor` × its value. Returns their weighted sum. */
export function setTargets({ pairs, rows }: Shard, values: Float64Array, factor: number, grid: number): number {
  let sum = 0;
  for (let row = 0; row < rows; row++) {
    const target = snap(pairs[2 * row] * factor * values[row], grid);
    pairs[2 * row + 1] = target;
    sum += target;
  }
  return sum;
}
