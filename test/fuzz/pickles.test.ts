import { readFileSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { loadPython } from '../../services/importer/pickle/load.ts';
import { FIXTURES, fixture, mutated } from '../../services/importer/pickle/pickle.support.ts';
import { convertPython } from '../../services/importer/sklearn/convert.ts';
import { recordedPredictors } from '../../services/importer/sklearn/predictors/recorded.support.ts';
import { ForesailError } from '../../shared/base/errors.ts';
import { type Random, seededRandom } from '../../shared/base/random.ts';
import { openBundle, sealBundle } from '../../shared/model/bundle/index.ts';
import { caseFolders, outcomesOf, readCase } from '../differential/harness.ts';

const SEED = Number(process.env.FORESAIL_FUZZ_SEED ?? 1);
const RUNS = Number(process.env.FORESAIL_FUZZ_RUNS ?? 20_000);
const MAX_CPU_SECONDS = 5;

interface Target {
  name: string;
  bytes: Buffer;
  use(bytes: Buffer): Promise<unknown>;
}

/** Every damaged file must be used or refused with a ForesailError, and soon. One that is not is kept, by its run. */
async function fuzz(targets: Target[], kind: string) {
  const outcomes: Record<string, number> = {};
  const failures = new Map<string, string>();
  for (let run = 0; run < RUNS; run++) {
    const random: Random = seededRandom(SEED, run);
    const target = targets[run % targets.length];
    let bytes = mutated(target.bytes, random);
    while (random() < 0.3) bytes = mutated(bytes, random);
    const started = process.cpuUsage();
    let failure: string | undefined;
    const outcome = await target.use(bytes).then(
      () => 'used',
      (error) => {
        if (!(error instanceof ForesailError)) failure = String(error?.stack).split('\n').slice(0, 3).join('\n');
        return error.code;
      },
    );
    outcomes[outcome] = (outcomes[outcome] ?? 0) + 1;
    if (process.cpuUsage(started).user > MAX_CPU_SECONDS * 1e6) failure = `${target.name} was slow`;
    if (failure === undefined || failures.has(failure)) continue;
    failures.set(failure, join(tmpdir(), `foresail-fuzz-${kind}-${SEED}-${run}`));
    writeFileSync(failures.get(failure) as string, bytes);
  }
  console.log(kind, outcomes);
  expect([...failures]).toEqual([]);
  expect(outcomes.used).toBeGreaterThan(0);
  expect(outcomes.damaged_model).toBeGreaterThan(0);
}

it('reads or refuses every damaged container', () =>
  fuzz(
    FIXTURES.map((name) => ({ name, bytes: fixture(name), use: (bytes) => loadPython(name, bytes, 2 ** 24) })),
    'containers',
  ));

it('imports and scores, or refuses, every damaged model', async () => {
  const targets = (await recordedPredictors()).flatMap(caseFolders).map((folder): Target => {
    const { model, rows } = readCase(folder);
    return {
      name: folder,
      bytes: readFileSync(join(folder, model)),
      async use(bytes) {
        const { draft } = await convertPython(model, await loadPython(model, bytes), {});
        return outcomesOf(openBundle(sealBundle(draft)).model, rows.slice(-3));
      },
    };
  });
  // A change to compressed bytes fails their checksum, and never reaches a model.
  await fuzz(
    targets.filter(({ bytes }) => bytes[0] === 0x80),
    'models',
  );
});
