import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { accessSync, constants, realpathSync } from 'node:fs';
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { ForesailError } from '../../../shared/base/errors.ts';
import type { Environment } from '../../../shared/store/index.ts';
import type { SparkSettings, Submission, Submitter } from './submission.ts';
import type { SparkTarget } from './targets.ts';

const INSTALL = 'Install Java 17, then run: pip install pyspark numpy "sqlglot~=30.41"';
const GRACE_MS = 20_000;

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

function findProgram(name: string, env: Environment, ...first: (string | undefined)[]): string | undefined {
  if (name.includes('/')) return [name].find(isProgram);
  const folders = [...first.map((home) => home && join(home, 'bin')), ...(env.PATH ?? '').split(delimiter)];
  return folders.flatMap((folder) => (folder ? join(folder, name) : [])).find(isProgram);
}

function notInstalled(what: string): ForesailError {
  const others = 'For a Spark that is already installed, set SPARK_HOME or `submit` in the target.';
  return new ForesailError('unavailable', 'spark_not_installed', `${what} was not found. ${INSTALL}. ${others}`);
}

/** Java's properties format, in ASCII. */
function propertiesOf(conf: Record<string, string>): string {
  const escaped = (text: string): string =>
    text.replace(/[^\w.,/@*-]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
  return Object.entries(conf)
    .map(([key, value]) => `${escaped(key)}=${escaped(value)}\n`)
    .join('');
}

/** A properties file takes the place of spark-defaults.conf, so it has to repeat it. */
function readDefaults(program: string, env: Environment): Promise<string> {
  const folder = env.SPARK_CONF_DIR ?? join(env.SPARK_HOME ?? dirname(dirname(realpathSync(program))), 'conf');
  return readFile(join(folder, 'spark-defaults.conf'), 'utf8').catch(() => '');
}

function environmentFor(program: string, target: SparkTarget, env: Environment): Environment {
  const secrets = Object.values(target.secrets ?? {});
  const withheld = /^(FORESAIL_|AZURE_STORAGE_CONNECTION_STRING$)/;
  const kept = Object.entries(env).filter(([name]) => !withheld.test(name) && !secrets.includes(name));
  // The spark-submit that pip installs finds its jars, and runs the driver, with the first Python on the PATH.
  return { ...Object.fromEntries(kept), PATH: [dirname(program), env.PATH].filter(Boolean).join(delimiter) };
}

async function runProgram(program: string, args: string[], env: Environment, job: Submission): Promise<string> {
  job.signal?.throwIfAborted();
  // In a group of its own, so that the JVM and its Python can be stopped together.
  const child = spawn(program, args, { env, stdio: ['ignore', 'pipe', 'pipe'], detached: true });
  const signalGroup = (name: NodeJS.Signals): void => {
    try {
      if (child.pid) process.kill(-child.pid, name);
    } catch {
      // It has already ended.
    }
  };
  let timer: NodeJS.Timeout | undefined;
  const stop = (): void => {
    signalGroup('SIGTERM');
    timer = setTimeout(signalGroup, GRACE_MS, 'SIGKILL');
  };
  job.signal?.addEventListener('abort', stop);
  process.once('exit', stop);
  for (const input of [child.stdout, child.stderr]) createInterface({ input }).on('line', job.log);
  try {
    const [status, signal] = await once(child, 'close');
    job.signal?.throwIfAborted();
    return signal ? `spark-submit was ended by ${signal}` : `spark-submit exited with status ${status}`;
  } finally {
    clearTimeout(timer);
    job.signal?.removeEventListener('abort', stop);
    process.off('exit', stop);
  }
}

/** Throws at once, saying what to install, if Spark or Java is missing. Settings go by a private file, not arguments. */
export function sparkSubmitter(target: SparkTarget, { conf }: SparkSettings, env: Environment): Submitter {
  const { submit = 'spark-submit', master, deployMode } = target;
  const program = findProgram(submit, env, env.SPARK_HOME);
  if (!program) throw notInstalled(submit);
  // A wrapper that the target names may bring its own Java.
  if (!target.submit && !findProgram('java', env, env.JAVA_HOME)) throw notInstalled('Java');

  return async (job) => {
    const folder = await mkdtemp(join(tmpdir(), 'foresail-submit-'));
    try {
      const properties = join(folder, 'spark.properties');
      await writeFile(properties, `${await readDefaults(program, env)}\n\n${propertiesOf(conf)}`, { mode: 0o600 });
      const args = [
        ...(master ? ['--master', master] : []),
        ...(deployMode ? ['--deploy-mode', deployMode] : []),
        ...['--name', job.name, '--properties-file', properties, '--py-files', job.modules.join(',')],
        ...[job.main, job.argument],
      ];
      return await runProgram(program, args, environmentFor(program, target, env), job);
    } finally {
      await rm(folder, { recursive: true, force: true });
    }
  };
}
