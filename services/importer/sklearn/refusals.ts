import { ForesailError } from '../../../shared/base/errors.ts';
import type { PyName } from '../pickle/values.ts';
import { Unsupported, unsupportedModel } from '../problems.ts';
import type { Estimator } from './estimator.ts';
import type { Classes } from './plan.ts';

const LIBRARIES = ['sklearn', 'imblearn', 'xgboost', 'lightgbm', 'catboost', 'category_encoders'];

export function isLibraryClass({ module }: PyName): boolean {
  return LIBRARIES.includes(module.split('.')[0]);
}

/** The way out for a step that cannot be translated. */
export function replaceAdvice({ path }: Estimator): string {
  const where = path ? `under "replace: {${path}: …}"` : 'as a "derive" part';
  return `An import file can put SQL in its place, ${where}, and --verify checks the result`;
}

export function unknownClass(estimator: Estimator, { transformers, predictors }: Classes): Unsupported {
  const { kind, type, path } = estimator;
  if (Object.hasOwn(transformers, kind))
    return new Unsupported('it only transforms features. Join it to its model with an import file');
  if (Object.hasOwn(predictors, kind)) return new Unsupported('it is used to transform features');
  const problem = isLibraryClass(type)
    ? 'this class is not supported'
    : `${type.path} is Python code from outside scikit-learn, which is never run`;
  return new Unsupported(path ? `${problem}. ${replaceAdvice(estimator)}` : problem);
}

/** Errors that already name their step. */
const attributed = new WeakSet<Error>();

/** Names the step in an error that is about it. */
export function attribute(error: unknown, source: string): unknown {
  let named: ForesailError;
  if (error instanceof Unsupported) named = unsupportedModel(error.reasons.map((reason) => `${source}: ${reason}`));
  else if (error instanceof ForesailError && error.code !== 'damaged_model' && !attributed.has(error))
    named = new ForesailError(error.kind, error.code, `${source}: ${error.message}`);
  else return error;
  attributed.add(named);
  return named;
}
