import type { NeighborsStage } from '../../../../shared/model/stages/predictors/neighbors/index.ts';
import { Attributes, describeValue } from '../../pickle/attributes.ts';
import { NdArray } from '../../pickle/ndarray.ts';
import { PyObject } from '../../pickle/values.ts';
import { Unsupported } from '../../problems.ts';
import type { Data } from '../data.ts';
import type { Estimator } from '../estimator.ts';
import type { Plan, Predictor } from '../plan.ts';
import { readPoints } from './points.ts';
import { byProbability, regression, severalTargets } from './scores.ts';

type Search = Pick<NeighborsStage, 'points' | 'targets' | 'search'>;

const METRICS = new Map<unknown, NeighborsStage['metric']>([
  ['euclidean', 2],
  ['l2', 2],
  ['manhattan', 1],
  ['cityblock', 1],
  ['l1', 1],
  ['chebyshev', Infinity],
  ['infinity', Infinity],
  ['cosine', 'cosine'],
]);

const TIES =
  "This model compares a row with every training row. Where several are equally near, scikit-learn's choice among them can depend on rounding and on the processor, so such a row may get another answer here.";

function metricOf(model: Estimator): NeighborsStage['metric'] {
  const name = model.get('effective_metric_');
  const settings = model.object('effective_metric_params_');
  if (settings.has('w')) throw new Unsupported('its metric weighs the features');
  const metric = name === 'minkowski' || name === 'p' ? settings.number('p', model.number('p', 2)) : METRICS.get(name);
  if (metric === undefined) throw new Unsupported(`its metric is ${describeValue(name)}`);
  return metric;
}

/** Keeps the saved tree, with the points in its order: the order of the visits decides ties. */
function treeSearch(model: Estimator, targets: number[], size: number): Search {
  const tree = model.get('_tree');
  const state = tree instanceof PyObject && Array.isArray(tree.state) ? tree.state : [];
  const saved = new Attributes(
    model.place,
    new Map(['data', 'order', 'nodes', 'bounds'].map((key, at) => [key, state[at]])),
  );
  const rows = saved.matrix('data', targets.length, size);
  const order = saved.numbers('order', targets.length);
  if (!order.every((point) => rows[point])) throw model.damaged('its search tree names points that it lacks');
  const field = (name: string): number[] => Array.from(saved.field('nodes', name));
  const radii = model.get('_fit_method') === 'ball_tree' ? field('radius') : undefined;
  return {
    points: { count: order.length, values: order.flatMap((point) => rows[point]) },
    targets: order.map((point) => targets[point]),
    search: { starts: field('idx_start'), ends: field('idx_end'), bounds: saved.numbers('bounds'), radii },
  };
}

/** From 1.1 on, a heap takes the place of `argpartition` for the usual metrics over floats, and from 1.2 sparse ones. */
function usesHeap(model: Estimator, data: Data, metric: NeighborsStage['metric']): boolean {
  const saved = model.get('_fit_X');
  const { name } = (saved instanceof NdArray ? saved : model.object('_fit_X').array('data')).dtype;
  if (metric === 'cosine' || name !== (data.float32 ? 'float32' : 'float64')) return false;
  return model.since(1, saved instanceof NdArray && name === 'float64' ? 1 : 2);
}

function addNeighbors(model: Estimator, data: Data, plan: Plan, classes?: number): string {
  const metric = metricOf(model);
  const weights = model.get('weights') ?? 'uniform';
  if (weights !== 'uniform' && weights !== 'distance') throw new Unsupported('its weights are a Python function');
  const { points, size } = readPoints(model, '_fit_X');
  const input = plan.vector(data, size, 'error');
  const targets = model.numbers('_y', points.count);
  const neighbors = model.integer('n_neighbors', 1);
  if (neighbors > points.count) throw new Unsupported(`it needs ${neighbors} neighbours, and has ${points.count} rows`);
  let search: Search;
  if (model.get('_fit_method') === 'brute') {
    search = { points, targets, search: usesHeap(model, data, metric) ? 'scan' : 'partition' };
    if (!plan.builder.warnings.includes(TIES)) plan.builder.warnings.push(TIES);
  } else search = treeSearch(model, targets, size);
  return plan.add({ type: 'neighbors', input, neighbors, metric, weights, classes, ...search }, classes ?? 1);
}

export const neighborsRegressor: Predictor = (model, data, plan) => {
  const targets = model.get('_y');
  if (targets instanceof NdArray && targets.shape[1] > 1) throw severalTargets();
  return regression(plan, addNeighbors(model, data, plan));
};

export const neighborsClassifier: Predictor = (model, data, plan) => {
  if (model.boolean('outputs_2d_')) throw severalTargets();
  const classes = model.labels();
  return byProbability(plan, classes, addNeighbors(model, data, plan, classes.length));
};
