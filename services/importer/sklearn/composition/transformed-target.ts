import { Unsupported } from '../../problems.ts';
import type { Outputs } from '../data.ts';
import type { Estimator } from '../estimator.ts';
import { powerStages, quantileStages } from '../features/distributions.ts';
import { functionStages } from '../features/function.ts';
import { rescale, type VectorStages } from '../features/numeric.ts';
import { CENTRINGS } from '../features/scalers.ts';
import type { Plan, Predictor } from '../plan.ts';
import { pipelineSteps } from './pipeline.ts';

function inverseOf(transformer: Estimator): VectorStages {
  const { kind } = transformer;
  if (Object.hasOwn(CENTRINGS, kind)) {
    const { subtract, divide } = CENTRINGS[kind](transformer);
    return rescale({ multiply: divide, add: subtract });
  }
  switch (kind) {
    case 'sklearn.FunctionTransformer':
      return functionStages(transformer, true);
    case 'sklearn.MinMaxScaler':
      return rescale({ subtract: transformer.numbers('min_'), divide: transformer.numbers('scale_') });
    case 'sklearn.Pipeline':
      return pipelineSteps(transformer).reverse().flatMap(inverseOf);
    case 'sklearn.PowerTransformer':
      return [
        ...(transformer.boolean('standardize') ? inverseOf(transformer.member('_scaler')) : []),
        ...powerStages(transformer, true),
      ];
    case 'sklearn.QuantileTransformer':
      return quantileStages(transformer, true);
    default:
      throw new Unsupported(`the target is transformed by a ${transformer.type.name}, which cannot be undone`);
  }
}

/** A regressor's outputs on the scale that the target had before `transformer`. */
export function undoTransform(transformer: Estimator, outputs: Outputs, plan: Plan): Outputs {
  const undone = inverseOf(transformer).reduce((input, stage) => plan.add(stage(input), 1), outputs.prediction);
  return { ...outputs, prediction: plan.add({ type: 'element', input: undone, position: 0 }) };
}

export const transformedTarget: Predictor = (estimator, data, plan) =>
  undoTransform(estimator.member('transformer_'), plan.predict(estimator.member('regressor_'), data), plan);
