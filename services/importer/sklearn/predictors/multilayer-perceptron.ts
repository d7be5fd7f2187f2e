import { Unsupported } from '../../problems.ts';
import type { Data } from '../data.ts';
import type { Estimator } from '../estimator.ts';
import type { Plan, Predictor } from '../plan.ts';
import { binarizedClasses } from './linear.ts';
import { byProbability, linear, regression, respond, severalTargets, softmax, widthOf } from './scores.ts';

function activate(plan: Plan, input: string, activation: string): string {
  if (activation === 'identity') return input;
  if (activation === 'relu') return respond(plan, input, 'identity', { least: 0 });
  if (activation === 'logistic') return respond(plan, input, 'sigmoid');
  if (activation === 'tanh' || activation === 'exp') return respond(plan, input, activation);
  throw new Unsupported(`its activation is "${activation}"`);
}

/** The last layer, before its activation. */
function forward(model: Estimator, data: Data, plan: Plan): string {
  const layers = model.matrices('coefs_');
  const biases = model.matrices('intercepts_', 1);
  let values = plan.vector(data, layers[0]?.length ?? 0, 'error');
  for (const [depth, byInput] of layers.entries()) {
    const intercepts = biases[depth]?.[0];
    if (!intercepts || intercepts.length !== byInput[0]?.length) throw model.damaged('a layer lacks its intercepts');
    if (depth > 0) values = activate(plan, values, model.string('activation'));
    const byUnit = intercepts.map((_, unit) => byInput.map((row) => row[unit]));
    values = linear(plan, values, byUnit, intercepts);
  }
  return values;
}

export const perceptronRegressor: Predictor = (model, data, plan) => {
  const last = forward(model, data, plan);
  if (widthOf(plan, last) !== 1) throw severalTargets();
  return regression(plan, activate(plan, last, model.string('out_activation_')));
};

export const perceptronClassifier: Predictor = (model, data, plan) => {
  const classes = binarizedClasses(model.member('_label_binarizer'));
  if (classes.length < 2) throw new Unsupported('it was fitted on one class');
  return byProbability(plan, classes, softmax(plan, forward(model, data, plan)));
};
