import { Unsupported } from '../../problems.ts';
import type { Estimator } from '../estimator.ts';

function bestEstimator(search: Estimator): Estimator {
  if (!search.has('best_estimator_')) throw new Unsupported('it holds no fitted model. Search with refit=True');
  // No name is added, so that steps have the paths that the search's parameters use.
  return search.member('best_estimator_', '');
}

/** Classes that hand every call to one estimator, each with the way to it. */
export const WRAPPERS: Readonly<Record<string, (wrapper: Estimator) => Estimator>> = {
  'sklearn.GridSearchCV': bestEstimator,
  'sklearn.RandomizedSearchCV': bestEstimator,
  'sklearn.HalvingGridSearchCV': bestEstimator,
  'sklearn.HalvingRandomSearchCV': bestEstimator,
  'skopt.BayesSearchCV': bestEstimator,
  'sklearn.FrozenEstimator': (frozen) => frozen.member('estimator', ''),
};
