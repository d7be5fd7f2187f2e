import { BOOSTER_PREDICTORS } from '../boosters/pickled/index.ts';
import { columnTransformer, featureUnion } from './composition/columns.ts';
import { pipelinePredictor, pipelineTransformer } from './composition/pipeline.ts';
import { transformedTarget } from './composition/transformed-target.ts';
import { WRAPPERS } from './composition/wrappers.ts';
import { FEATURE_STEPS } from './features/index.ts';
import { eliminationPredictor } from './features/selectors.ts';
import type { Classes, Predictor, Transformer } from './plan.ts';
import { PREDICTORS } from './predictors/index.ts';

const transformers: Record<string, Transformer> = {
  ...FEATURE_STEPS,
  'sklearn.ColumnTransformer': columnTransformer,
  'sklearn.FeatureUnion': featureUnion,
  'sklearn.Pipeline': pipelineTransformer,
  'imblearn.Pipeline': pipelineTransformer,
};

const predictors: Record<string, Predictor> = {
  ...PREDICTORS,
  ...BOOSTER_PREDICTORS,
  'sklearn.RFE': eliminationPredictor,
  'sklearn.RFECV': eliminationPredictor,
  'sklearn.TransformedTargetRegressor': transformedTarget,
  'sklearn.Pipeline': pipelinePredictor,
  'imblearn.Pipeline': pipelinePredictor,
};

for (const [kind, unwrap] of Object.entries(WRAPPERS)) {
  transformers[kind] = (wrapper, data, plan) => plan.transform(unwrap(wrapper), data);
  predictors[kind] = (wrapper, data, plan) => plan.predict(unwrap(wrapper), data);
}

/** Every class that can be imported. */
export const CLASSES: Classes = { transformers, predictors };
