import { invalid } from '../../../shared/base/errors.ts';
import { objectSchema, validator } from '../../../shared/base/schema/index.ts';
import { METRIC_NAMES } from '../../../shared/model/metrics/index.ts';
import { MODEL_SCHEMAS, taskOf } from '../learners/index.ts';
import { parseFormula } from './formula.ts';
import { isDocument } from './overrides.ts';
import { pipelineSchema } from './schema.ts';
import type { Pipeline, Range } from './types.ts';

const CODE = 'invalid_pipeline';
const SUBJECT = 'The pipeline';
const MAX_TRIALS = 10_000;
const REGRESSION_METRICS: readonly string[] = METRIC_NAMES.slice(METRIC_NAMES.indexOf('rmse'));

const validate = validator(pipelineSchema, { subject: SUBJECT, code: CODE });

/** A pipeline as its schema allows it to be written. */
type Written = Omit<Pipeline, 'features'> & Partial<Pick<Pipeline, 'features'>> & { formula?: string };

function featureFault({ label, features }: Pipeline): string | undefined {
  const listed = [features.numeric, features.categorical, features.text].some((list) => list?.length);
  if (features.formula !== undefined) {
    parseFormula(features.formula);
    if (label === undefined && !listed) return undefined;
    return 'a formula stands in place of "label" and the feature lists, so give one or the other.';
  }
  if (label === undefined) return '"label" is required, unless "features.formula" names it.';
  return listed ? undefined : '"features" needs a column under numeric, categorical or text, or a formula.';
}

function splitFault({ split = {} }: Pipeline): string | undefined {
  if (split.at !== undefined && split.time === undefined) return '"split.at" needs "split.time", the column it cuts.';
  if (split.at !== undefined && split.test !== undefined) return '"split" takes "at" or "test", not both.';
  return split.by && split.time !== undefined ? '"split" takes "by" or "time", not both.' : undefined;
}

/** Holds every value that the search could try to the model's own schema, so that no trial fails an hour in. */
function checkSearchSpace({ model }: Pipeline, search: string, spaces: Record<string, unknown[] | Range>): void {
  const { type: _, ...parameters } = MODEL_SCHEMAS[model.type].properties;
  const lists = Object.entries(parameters).map(([name, { default: _, ...items }]) => [name, { type: 'array', items }]);
  const schema = objectSchema({ tune: objectSchema({ [search]: objectSchema({}, Object.fromEntries(lists)) }) });
  const tried = Object.entries(spaces).map(([name, space]) => [
    name,
    Array.isArray(space) ? space : [space.min, space.max],
  ]);
  validator(schema, { subject: SUBJECT, code: CODE })({ tune: { [search]: Object.fromEntries(tried) } });
}

function tuneFault(pipeline: Pipeline): string | undefined {
  if (!pipeline.tune) return undefined;
  const { grid, random, trials, metric } = pipeline.tune;
  if (!grid === !random) return '"tune" takes either "grid" or "random".';
  if (grid && trials !== undefined) return '"tune.trials" is for a random search; a grid tries every combination.';
  checkSearchSpace(pipeline, grid ? 'grid' : 'random', { ...grid, ...random });
  const combinations = Object.values(grid ?? {}).reduce((count, values) => count * values.length, 1);
  if (combinations > MAX_TRIALS) return `"tune.grid" has ${combinations} combinations. Use "tune.random".`;
  for (const [name, space] of Object.entries(random ?? {})) {
    if (Array.isArray(space)) continue;
    if (space.min >= space.max) return `"tune.random.${name}" needs min below max.`;
    if (space.log && space.min <= 0) return `"tune.random.${name}" needs min above 0 for a log scale.`;
  }
  const { type } = pipeline.model;
  const suits = metric === undefined || REGRESSION_METRICS.includes(metric) === (taskOf(type) === 'regression');
  return suits ? undefined : `"tune.metric" ${metric} does not measure a ${type}.`;
}

/** YAML reads an expression such as `1` or `true` as a number or a boolean. */
function asSql(expressions: Record<string, unknown>): Record<string, string> {
  return Object.fromEntries(Object.entries(expressions).map(([name, sql]) => [name, String(sql)]));
}

/** A key with nothing after it is null in YAML, and means that the section is empty. */
function withoutNulls(document: unknown): unknown {
  if (!isDocument(document)) return document;
  return Object.fromEntries(Object.entries(document).filter(([, value]) => value !== null));
}

/** Checks everything that can be known without the data. Defaults are not filled in, and `document` is not changed. */
export function checkPipeline(document: unknown): Pipeline {
  const given = withoutNulls(document);
  validate(structuredClone(given));
  const { formula, ...written } = given as Written;
  const pipeline: Pipeline = {
    ...written,
    features: { ...(formula !== undefined && { formula }), ...written.features },
    ...(written.derive && { derive: asSql(written.derive) }),
    ...(written.baselines && { baselines: asSql(written.baselines) }),
  };
  const twice = formula !== undefined && written.features?.formula !== undefined;
  const fault = twice
    ? 'it has two formulas.'
    : (featureFault(pipeline) ?? splitFault(pipeline) ?? tuneFault(pipeline));
  if (fault) throw invalid(CODE, `${SUBJECT} is not valid: ${fault}`);
  return pipeline;
}
