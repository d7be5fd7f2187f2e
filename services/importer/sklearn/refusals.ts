import { Unsupported } from '../problems.ts';
import type { Estimator } from './estimator.ts';
import type { Classes } from './plan.ts';

const LIBRARIES = ['sklearn', 'imblearn', 'xgboost', 'lightgbm', 'catboost'];

/** The way out for a step that cannot be translated. */
export function replaceAdvice({ path }: Estimator): string {
  const where = path ? `under "replace: {${path}: …}"` : 'as a "derive" part';
  return `An import file can put SQL in its place, ${where}, and --verify checks the result`;
}

export function unknownClass(estimator: Estimator, { transformers, predictors }: Classes): Unsupported {
  const { kind, type, path } = estimator;
  if (Object.hasOwn(transformers, kind)) return new Unsupported('it only transforms features, and predicts nothing');
  if (Object.hasOwn(predictors, kind)) return new Unsupported('it is used to transform features');
  const problem = LIBRARIES.includes(kind.split('.')[0])
    ? 'this class is not supported'
    : `${type.path} is Python code from outside scikit-learn, which is never run`;
  return new Unsupported(path ? `${problem}. ${replaceAdvice(estimator)}` : problem);
}
