import { seededRandom } from '../../../../shared/base/random.ts';

/** How many of `features` each node tries, by Spark's `featureSubsetStrategy` with `auto` already resolved. */
export function subsetSize(strategy: string | number, features: number): number {
  const named: Record<string, number> = {
    all: features,
    sqrt: Math.sqrt(features),
    log2: Math.max(1, Math.log2(features)),
    onethird: features / 3,
  };
  // As in Spark, "1" is one feature and "1.0" is all of them.
  const isCount = /^[0-9]+$/.test(String(strategy));
  return Math.min(features, Math.ceil(named[strategy] ?? Number(strategy) * (isCount ? 1 : features)));
}

/** Returns a function that picks `size` features by a node's seed, ascending. Each call reuses the same array. */
export function subsetPicker(features: number, size: number): (seed: number) => Int32Array {
  const chosen = new Int32Array(size).map((_, at) => at);
  if (size === features) return () => chosen;
  const taken = new Int32Array(Math.ceil(features / 32));
  return (seed) => {
    const random = seededRandom(seed);
    // Floyd's sampling, which takes one draw per feature chosen.
    for (let last = features - size; last < features; last++) {
      const drawn = Math.floor(random() * (last + 1)) | 0;
      const feature = (taken[drawn >> 5] >> drawn) & 1 ? last : drawn;
      taken[feature >> 5] |= 1 << feature;
    }
    let count = 0;
    for (let word = 0; word < taken.length; word++) {
      for (let bits = taken[word]; bits !== 0; bits &= bits - 1)
        chosen[count++] = 32 * word + 31 - Math.clz32(bits & -bits);
      taken[word] = 0;
    }
    return chosen;
  };
}
