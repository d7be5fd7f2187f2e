import { invalid } from '../../../shared/base/errors.ts';
import { redact } from '../../../shared/base/redact.ts';
import type { Environment } from '../../../shared/store/index.ts';
import type { SparkTarget } from './targets.ts';

/** One run of the driver. */
export interface Submission {
  name: string;
  /** URLs as the cluster knows them. */
  main: string;
  modules: string[];
  argument: string;
  /** Takes each line of Spark's log, as it comes. */
  log(line: string): void;
  signal?: AbortSignal;
}

/** Runs a submission to its end and says how it ended, as in `spark-submit exited with status 1`. Throws if stopped. */
export type Submitter = (submission: Submission) => Promise<string>;

/** A target's Spark settings with its secrets filled in. */
export interface SparkSettings {
  conf: Record<string, string>;
  livyPassword?: string;
  /** Makes any text that came from Spark fit to show and to record. */
  mask(text: string): string;
}

const HIDDEN_BY_SPARK = '(?i)secret|password|token|access[.]?key';

export function settingsOf({ conf = {}, secrets = {}, livy }: SparkTarget, env: Environment): SparkSettings {
  const values: string[] = [];
  function secret(variable: string, purpose: string): string {
    const value = env[variable];
    if (!value)
      throw invalid('invalid_target', `The environment variable that the target names for ${purpose} is not set.`);
    values.push(value);
    return value;
  }
  const filled = Object.entries(secrets).map(([key, variable]) => [key, secret(variable, key)]);
  const livyPassword = livy?.passwordVariable && secret(livy.passwordVariable, "Livy's password");
  // Spark's own pages and event logs hide the settings that match this.
  const hidden = [conf['spark.redaction.regex'] ?? HIDDEN_BY_SPARK, ...filled.map(([key]) => `\\Q${key}\\E`)];
  return {
    conf: Object.fromEntries([
      ...Object.entries(conf).map(([key, value]) => [key, String(value)]),
      ...filled,
      ...(filled.length > 0 ? [['spark.redaction.regex', hidden.join('|')]] : []),
    ]),
    livyPassword,
    mask(text) {
      // A log comes a line at a time, so a secret of several lines has to be found by each of them.
      const pieces = values.flatMap((value) => value.split(/\r?\n/)).filter(Boolean);
      pieces.sort((a, b) => b.length - a.length);
      return redact(
        pieces.reduce((rest, piece) => rest.replaceAll(piece, '[redacted]'), text),
        env,
      );
    },
  };
}
