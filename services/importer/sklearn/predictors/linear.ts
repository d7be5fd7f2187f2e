import type { Scalar } from '../../../../shared/model/frame/types.ts';
import { Unsupported } from '../../problems.ts';
import type { Data } from '../data.ts';
import type { Estimator } from '../estimator.ts';
import type { Plan, Predictor } from '../plan.ts';
import { byDecision, linear, link, regression, respond, severalTargets, softmax, withComplement } from './scores.ts';

function margins(model: Estimator, data: Data, plan: Plan, weights = model.matrix('coef_')): string {
  const input = plan.vector(data, weights[0]?.length ?? 0, 'error');
  // Without fit_intercept it is one zero, however many margins there are.
  const isShared = model.float64s('intercept_').length === 1;
  const intercepts = isShared
    ? weights.map(() => model.number('intercept_'))
    : model.numbers('intercept_', weights.length);
  return linear(plan, input, weights, intercepts);
}

function singleMargin(model: Estimator, data: Data, plan: Plan): string {
  const weights = model.matrix('coef_');
  if (weights.length !== 1) throw severalTargets();
  return margins(model, data, plan, weights);
}

export const linearRegressor: Predictor = (model, data, plan) => regression(plan, singleMargin(model, data, plan));

export const generalizedLinear: Predictor = (model, data, plan) => {
  const { name } = (
    model.has('_base_loss') ? model.object('_base_loss').object('link') : model.object('_link_instance')
  ).type;
  if (name !== 'LogLink' && name !== 'IdentityLink') throw new Unsupported(`its link is ${name}`);
  const margin = singleMargin(model, data, plan);
  return regression(plan, name === 'LogLink' ? link(plan, margin, 'exp') : margin);
};

export const ransac: Predictor = (model, data, plan) => ({
  ...plan.predict(model.member('estimator_'), data),
  algorithm: model.type.name,
});

/** The classes of a model that keeps a LabelBinarizer, which also shows whether each row had one label. */
export function binarizedClasses(binarizer: Estimator): Scalar[] {
  if (!['binary', 'multiclass'].includes(binarizer.string('y_type_'))) throw severalTargets();
  return binarizer.labels();
}

type Probability = (model: Estimator, decision: string, plan: Plan, classes: number) => string | undefined;

function classifier(probability?: Probability): Predictor {
  return (model, data, plan) => {
    const classes = model.has('_label_binarizer') ? binarizedClasses(model.member('_label_binarizer')) : model.labels();
    const decision = margins(model, data, plan);
    return {
      ...byDecision(plan, classes, decision),
      probability: probability?.(model, decision, plan, classes.length),
    };
  };
}

/** Each class's own sigmoid, as a share of their sum. Where all of them underflow, 1.9 and later give equal shares. */
const oneVersusRest: Probability = (model, decision, plan, classes) => {
  if (classes === 2) return link(plan, decision, 'logistic');
  const fallback = model.since(1, 9) ? 1 / classes : Number.NaN;
  return plan.add({ type: 'proportions', input: link(plan, decision, 'sigmoid'), fallback }, classes);
};

function isMultinomial(model: Estimator, classes: number): boolean {
  if (model.since(1, 8)) return classes > 2;
  const setting = model.string('multi_class');
  if (setting !== 'auto' && setting !== 'deprecated') return setting === 'multinomial';
  const solver = model.string('solver');
  return classes > 2 && solver !== 'liblinear' && (solver !== 'newton-cholesky' || model.since(1, 6));
}

export const linearClassifier = classifier();

export const linearDiscriminant = classifier((model, decision, plan, classes) =>
  model.since(0, 21) ? softmax(plan, decision) : oneVersusRest(model, decision, plan, classes),
);

export const logisticRegression = classifier((model, decision, plan, classes) => {
  if (!isMultinomial(model, classes)) return oneVersusRest(model, decision, plan, classes);
  // Two classes take the softmax of the margin and its negative.
  return classes === 2
    ? link(plan, decision, 'logistic', { scale: model.since(0, 20) ? 2 : 1 })
    : softmax(plan, decision);
});

export const sgdClassifier = classifier((model, decision, plan, classes) => {
  const loss = model.string('loss');
  if (loss === 'log' || loss === 'log_loss') return oneVersusRest(model, decision, plan, classes);
  if (loss !== 'modified_huber') return undefined;
  const width = classes === 2 ? 1 : classes;
  const clipped = respond(plan, decision, 'identity', { least: -1, most: 1 });
  const [subtract, divide] = [-1, 2].map((value) => new Array<number>(width).fill(value));
  const shares = plan.add({ type: 'rescale', input: clipped, subtract, divide }, width);
  return classes === 2
    ? withComplement(plan, shares)
    : plan.add({ type: 'proportions', input: shares, fallback: 1 / classes }, classes);
});
