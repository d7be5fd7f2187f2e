import { invalid } from '../../../shared/base/errors.ts';
import type { Block } from '../../../shared/model/execution/vector.ts';
import { type ModelParams, taskOf } from './params.ts';
import type { TrainingSet } from './types.ts';

/** Squares of larger numbers, summed over rows, would overflow. */
const LARGEST = 1e100;

function firstUnusable(values: Float64Array, count: number, allowNaN = false): number | undefined {
  for (let at = 0; at < count; at++) {
    if (!(Math.abs(values[at]) <= LARGEST || (allowNaN && Number.isNaN(values[at])))) return values[at] ?? Number.NaN;
  }
  return undefined;
}

function firstNonIndex(values: Float64Array, count: number, limit: number): number | undefined {
  for (let at = 0; at < count; at++) {
    const value = values[at];
    if (!(value >= 0 && value < limit && Math.floor(value) === value)) return value ?? Number.NaN;
  }
  return undefined;
}

function checkBlock(block: Block, rows: number, name: string, takesMissing: boolean): void {
  const limit = block.kind === 'one-hot' ? Infinity : block.kind === 'scalar' ? block.categories : undefined;
  if (limit !== undefined) {
    const value = firstNonIndex(block.values, rows, limit);
    if (value !== undefined) throw invalid('invalid_feature', `Feature ${name} holds ${value}, not a category index.`);
    return;
  }
  const value =
    block.kind === 'sparse'
      ? firstUnusable(block.values, block.offsets[rows])
      : firstUnusable(block.values, rows * block.width, takesMissing);
  if (value !== undefined) {
    throw invalid('invalid_feature', `Feature ${name} holds ${value}. Training needs finite numbers within ±1e100.`);
  }
}

function checkWeights(weights: Float64Array, rows: number): void {
  const used = weights.subarray(0, rows);
  const value = firstUnusable(weights, rows) ?? used.find((weight) => weight < 0);
  if (value !== undefined) throw invalid('invalid_weight', `A row weight is ${value}. Weights are 0 to 1e100.`);
  if (!used.some((weight) => weight > 0)) throw invalid('invalid_weight', 'Every training row has weight 0.');
}

/** The total row weight of each class. */
export function classWeights({ rows, labels, weights, classes = 0 }: TrainingSet): Float64Array {
  const totals = new Float64Array(classes);
  for (let row = 0; row < rows; row++) totals[labels[row]] += weights ? weights[row] : 1;
  return totals;
}

function checkClasses(model: ModelParams, data: TrainingSet): void {
  const classes = data.classes ?? 0;
  const label = firstNonIndex(data.labels, data.rows, classes);
  if (label !== undefined) throw invalid('invalid_label', `Label ${label} is not an index among ${classes} classes.`);
  if (classWeights(data).filter((weight) => weight > 0).length < 2) {
    const rows = data.weights ? 'training row with a weight above 0' : 'training row';
    throw invalid('one_class', `Every ${rows} has the same label. A classifier needs two classes or more.`);
  }
  if (classes > 2 && model.type === 'gbt-classifier') {
    throw invalid(
      'too_many_classes',
      `gbt-classifier takes two classes and the label has ${classes}. Use boosted-trees, random-forest-classifier or logistic-regression.`,
    );
  }
  if (classes > 2 && model.type === 'logistic-regression' && model.family === 'binomial') {
    throw invalid('too_many_classes', `The binomial family takes two classes and the label has ${classes}.`);
  }
}

function checkThresholds(model: ModelParams, classes: number): void {
  const thresholds = 'thresholds' in model ? model.thresholds : undefined;
  if (model.type === 'logistic-regression' && model.threshold !== 0.5) {
    if (thresholds) throw invalid('invalid_parameter', 'Set model.threshold or model.thresholds, not both.');
    if (classes > 2) {
      throw invalid('invalid_parameter', `model.threshold is for two classes; with ${classes}, use model.thresholds.`);
    }
  }
  if (!thresholds) return;
  if (thresholds.length !== classes) {
    throw invalid('invalid_parameter', `model.thresholds has ${thresholds.length} numbers for ${classes} classes.`);
  }
  if (thresholds.filter((threshold) => threshold === 0).length > 1) {
    throw invalid('invalid_parameter', 'At most one of model.thresholds may be 0.');
  }
}

/** Refuses what would otherwise come out as a model full of NaN, or as a setting that silently does nothing. */
export function checkFit(model: ModelParams, data: TrainingSet): void {
  const { rows, features, labels, weights, names } = data;
  if (rows === 0) throw invalid('no_rows', 'There are no rows to train on.');
  if (features.every((block) => block.width === 0)) throw invalid('no_features', 'There are no features to train on.');
  for (const [index, block] of features.entries()) {
    checkBlock(block, rows, names?.[index] ?? `${index + 1}`, model.type === 'boosted-trees');
  }
  if (weights) checkWeights(weights, rows);
  const task = taskOf(model.type) ?? (data.classes === undefined ? 'regression' : 'classification');
  if (task === 'classification') {
    checkClasses(model, data);
    checkThresholds(model, data.classes ?? 0);
    return;
  }
  const label = firstUnusable(labels, rows);
  if (label !== undefined) {
    throw invalid('invalid_label', `A label is ${label}. Training needs finite numbers within ±1e100.`);
  }
}
