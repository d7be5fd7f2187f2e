import { Fields } from '../fields.ts';
import type { Objective } from './booster.ts';

/** An objective, and how it turns the saved base score into a margin. */
type Rule = [objective: Objective, toMargin?: (score: number) => number];

const logit = (score: number): number => -Math.log(Math.fround(Math.fround(1 / score) - 1));
const PLAIN: Rule = [{ task: 'regression' }];
const LOG: Rule = [{ task: 'regression', response: 'exp' }, Math.log];
const SOFTMAX: Rule = [{ task: 'multiclass', link: 'softmax' }];

const OBJECTIVES = new Map<string, Rule>([
  ['reg:squarederror', PLAIN],
  ['reg:linear', PLAIN],
  ['reg:squaredlogerror', PLAIN],
  ['reg:pseudohubererror', PLAIN],
  ['reg:absoluteerror', PLAIN],
  ['reg:quantileerror', PLAIN],
  ['reg:expectileerror', PLAIN],
  ['rank:pairwise', PLAIN],
  ['rank:ndcg', PLAIN],
  ['rank:map', PLAIN],
  ['binary:logitraw', PLAIN],
  ['reg:logistic', [{ task: 'regression', response: 'sigmoid' }, logit]],
  ['binary:logistic', [{ task: 'binary' }, logit]],
  ['binary:hinge', [{ task: 'binary', hard: true }]],
  ['count:poisson', LOG],
  ['reg:gamma', LOG],
  ['reg:tweedie', LOG],
  ['survival:cox', LOG],
  ['survival:aft', LOG],
  ['multi:softmax', SOFTMAX],
  ['multi:softprob', SOFTMAX],
]);

export function isBefore(version: readonly number[], release: readonly number[]): boolean {
  const at = release.findIndex((part, index) => part !== version[index]);
  return at >= 0 && version[at] < release[at];
}

function ruleOf(algorithm: string, version: readonly number[]): Rule | undefined {
  const rule = OBJECTIVES.get(algorithm);
  // Before 1.0 the base score was saved as a margin already.
  if (rule && version[0] === 0) return [rule[0]];
  // Before 1.3.1 this objective's base score was a probability, and since then it is the margin itself.
  if (algorithm === 'binary:logitraw' && isBefore(version, [1, 3, 1])) return [{ task: 'regression' }, logit];
  return rule;
}

/** One number before 3.1, and a list in text since. */
function baseScores(shape: Fields, outputs: number): number[] {
  const listed = shape.string('base_score').replace(/[[\]]/g, '').split(',');
  const scores = new Fields(shape.place, { base_score: listed }).numbers(
    'base_score',
    listed.length === 1 ? 1 : outputs,
  );
  return Array.from({ length: outputs }, (_, output) => Math.fround(scores[output] ?? scores[0]));
}

/** An objective with the margins that it starts from, or undefined if it is not known. */
export function readObjective(
  algorithm: string,
  version: readonly number[],
  shape: Fields,
  outputs: number,
): { objective: Objective; base(): number[] } | undefined {
  const [objective, toMargin = Number] = ruleOf(algorithm, version) ?? [];
  return (
    objective && { objective, base: () => baseScores(shape, outputs).map((score) => Math.fround(toMargin(score))) }
  );
}
