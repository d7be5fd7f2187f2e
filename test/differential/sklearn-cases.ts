import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { packagePath } from '../../shared/base/paths.ts';
import { SEED } from './generate.ts';
import { checkCases } from './harness.ts';

const run = promisify(execFile);

/** The Python environments, oldest first, by the scikit-learn release that each holds. */
export const RELEASES = {
  '0.21': 'sklearn021',
  '0.24': 'sklearn024',
  '1.0': 'sklearn10',
  '1.2': 'sklearn12',
  '1.4': 'sklearn14',
  '1.6': 'sklearn16',
  '1.10': 'sklearn110',
};

const CACHE =
  process.env.FORESAIL_DIFFERENTIAL_CASES ||
  join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'foresail/cases');

/**
 * The folder of the cases that generators/`script`.py writes. Python runs only if the script has changed, and then
 * fits only the cases whose own functions have. After changing a helper that cases share, delete the folder.
 */
export async function cachedCases(environment: string, script: string): Promise<string> {
  const folder = join(CACHE, `${environment}-${script}-${SEED}`);
  const path = packagePath(`test/differential/generators/${script}.py`);
  const digest = createHash('sha256').update(readFileSync(path)).digest('hex');
  const stamp = join(folder, 'source');
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === digest) return folder;
  const { stdout } = await run('bash', [packagePath('scripts/python-env.sh'), environment]);
  await run(join(stdout.trim(), 'bin/python'), [path, folder, '--seed', `${SEED}`], {
    env: {
      ...process.env,
      PYTHONPYCACHEPREFIX: join(CACHE, 'bytecode'),
      PYTHONUTF8: '1',
      OMP_NUM_THREADS: '1',
      OPENBLAS_NUM_THREADS: '1',
      MLFLOW_DISABLE_TELEMETRY: 'true',
      MLFLOW_MODEL_CATALOG_URI: '',
    },
    maxBuffer: 2 ** 28,
  });
  writeFileSync(stamp, digest);
  return folder;
}

async function expectAgreement(environment: string, script: string): Promise<void> {
  const { counts, failures } = await checkCases(await cachedCases(environment, script));
  console.log(script, environment, counts);
  expect(failures).toEqual([]);
  expect(counts.cases).toBeGreaterThan(0);
}

/** Defines a test of a script that needs an environment of its own. */
export function agreesIn(environment: string, script: string): void {
  it(`agrees with ${environment} on every row of ${script}`, () => expectAgreement(environment, script));
}

/** Defines a test for each release. Choose one with `-t 'scikit-learn 1.6 '`. */
export function agreesInEveryRelease(script: string, releases = Object.keys(RELEASES)): void {
  it.each(releases)(`agrees with scikit-learn %s on every row of ${script}`, (release) =>
    expectAgreement(RELEASES[release], script),
  );
}
