import { ForesailError } from '../../shared/base/errors.ts';
import type { StoreCatalog } from '../../shared/catalog/index.ts';
import { workPrefix } from '../../shared/catalog/jobs/layout.ts';
import type { Promotion, PromotionRule } from '../../shared/catalog/jobs/types.ts';
import { openBundle } from '../../shared/model/bundle/index.ts';
import { type MetricName, type Metrics, smallerIsBetter } from '../../shared/model/metrics/index.ts';
import type { Model } from '../../shared/model/pipeline/types.ts';
import { settleRecord } from '../../shared/store/index.ts';
import type { TrainOutcome } from '../trainer/index.ts';

/** The version that an alias pointed at when training began. */
export interface Incumbent {
  ref: string;
  version: number;
  model: Model;
}

type Verdict = Omit<Promotion, 'alias' | 'current'>;

const DEFAULT_METRICS: MetricName[] = ['rmse', 'areaUnderROC', 'f1'];

const figure = (value: number): number => Number(value.toPrecision(6));

/** Every try of a job gets the same one, so that a retry does not race the version that it has itself promoted. */
export async function findIncumbent(
  catalog: StoreCatalog,
  jobId: string,
  name: string,
  alias: string,
): Promise<Incumbent | undefined> {
  const found = await catalog.resolve(`${name}@${alias}`).catch((error) => {
    if (error instanceof ForesailError && error.kind === 'not-found') return undefined;
    throw error;
  });
  const { current } = await settleRecord(catalog.store, `${workPrefix(jobId)}incumbent.json`, { current: found });
  if (current?.version === undefined) return undefined;
  const { bundle } = await catalog.load(current.manifest);
  return { ref: current.model, version: current.version, model: openBundle(bundle).model };
}

/** Whether a new model has earned the alias. When the two cannot be fairly compared, it has not. */
export function judge(rule: PromotionRule, { result, comparisons }: TrainOutcome, current?: string): Verdict {
  const { model, rows } = result;
  const fresh: Metrics = result.metrics.test;
  if (rows.test === 0) return { moved: false, reason: `${model} was tested on no rows.` };
  const other = comparisons?.[0];
  if (!other) return { moved: true, reason: 'It pointed at no version.' };
  if (other.rows !== rows.test) {
    return {
      moved: false,
      reason: `${model} scored ${rows.test} test rows and ${current} scored ${other.rows}, so they cannot be compared.`,
    };
  }
  const both = (name: MetricName): boolean => fresh[name] !== undefined && other.metrics[name] !== undefined;
  const metric = rule.metric ?? DEFAULT_METRICS.find(both) ?? 'f1';
  const [ours, theirs] = [fresh[metric], other.metrics[metric]];
  if (ours === undefined || theirs === undefined)
    return { moved: false, metric, reason: `${metric} is not defined for both models.` };
  const { margin = 0 } = rule;
  const moved = (smallerIsBetter(metric) ? theirs - ours : ours - theirs) > margin;
  const needed = margin > 0 ? `, and the margin is ${margin}` : '';
  const reason = `On ${rows.test} test rows ${metric} is ${figure(ours)} for ${model} and ${figure(theirs)} for ${current}${needed}.`;
  return { moved, metric, scores: { new: ours, current: theirs }, reason };
}

/** Moves the alias only from the very version that was beaten. */
export async function promoteIfBetter(
  catalog: StoreCatalog,
  jobId: string,
  rule: PromotionRule,
  outcome: TrainOutcome,
  incumbent?: Pick<Incumbent, 'ref' | 'version'>,
): Promise<Promotion> {
  const { alias } = rule;
  const [name, version] = outcome.result.model.split('@');
  let verdict = judge(rule, outcome, incumbent?.ref);
  try {
    const options = { expected: incumbent?.version ?? null, idempotencyKey: `job ${jobId}` };
    if (verdict.moved) await catalog.setAlias(name, alias, Number(version), options);
  } catch (error) {
    if (!(error instanceof ForesailError) || error.code !== 'alias_moved') throw error;
    verdict = { ...verdict, moved: false, reason: 'It was moved by someone else during training.' };
  }
  const done = verdict.moved ? `Moved ${name}@${alias} to version ${version}.` : `Left ${name}@${alias} as it was.`;
  return { alias, current: incumbent?.ref, ...verdict, reason: `${done} ${verdict.reason}` };
}
