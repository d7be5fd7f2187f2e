import fc from 'fast-check';
import { expect, it } from 'vitest';
import { largestRoundingBelow, previousDouble } from './splits.ts';

it('finds the very last float64 that rounds to a float32 below the threshold', () => {
  const edges = [0, -0, 2 ** -149, -(2 ** -149), 1, 3.4028234663852886e38, -3.4028234663852886e38, Infinity];
  fc.assert(
    fc.property(fc.float({ noNaN: true, noDefaultInfinity: true }), (threshold) => {
      const last = largestRoundingBelow(threshold);
      expect(Math.fround(last)).toBeLessThan(threshold);
      expect(Math.fround(-previousDouble(-last))).toBeGreaterThanOrEqual(threshold);
    }),
    { seed: 5, numRuns: 2000, examples: edges.map((edge) => [edge]) },
  );
});
