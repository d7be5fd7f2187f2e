import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { describeWithReferenceData, referencePath } from '../support/reference-data.ts';
import { generate, SEED } from './generate.ts';
import { checkCases } from './harness.ts';
import { checkPatterns } from './patterns.ts';

// The second release takes the next seed, so that the two meet different pipelines.
describe.each([
  ['spark35', SEED],
  ['spark4', SEED + 1],
])('%s', (environment, seed) => {
  let folder: string;
  const reference = existsSync(referencePath('spark')) ? ['--reference', referencePath('spark')] : [];
  beforeAll(async () => {
    folder = await generate(environment, 'spark', seed, reference);
  });

  it('agrees on every row of random pipelines, and on which rows are dropped or fail', async () => {
    const { counts, failures } = await checkCases(folder);
    console.log(environment, counts);
    expect(failures).toEqual([]);
    expect(counts.cases).toBe(65);
    expect(Math.min(counts.skipped, counts.error)).toBeGreaterThan(10);
    expect(counts.predicted).toBeGreaterThan(3000);
  });

  it('tokenizes alike with random patterns', () => {
    const { patterns, accepted, failures } = checkPatterns(join(folder, 'patterns.json'));
    console.log(environment, { patterns, accepted });
    expect(failures).toEqual([]);
    expect(accepted / patterns).toBeGreaterThan(0.75);
  });

  describeWithReferenceData('public models saved by older releases', () => {
    it('agrees on every row', async () => {
      const { counts, failures } = await checkCases(join(folder, 'reference'));
      console.log(environment, 'public models', counts);
      expect(failures).toEqual([]);
      expect(counts.cases).toBe(9);
    });
  });
});
