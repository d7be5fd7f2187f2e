import { NUMPY_FUNCTIONS } from '../../../../shared/model/stages/transforms/elementwise.ts';
import { describeValue } from '../../pickle/attributes.ts';
import { classOf, isEmbeddedCode, PyName, PyObject, type PyValue } from '../../pickle/values.ts';
import { Unsupported } from '../../problems.ts';
import type { Estimator } from '../estimator.ts';
import type { Transformer } from '../plan.ts';
import { replaceAdvice } from '../refusals.ts';
import { elementwise, mapFeatures, type VectorStages } from './numeric.ts';

/** These change how the data is held and none of its values. Flattening is used on one column of text. */
const CONTAINERS = ['array', 'asarray', 'copy', 'float64', 'ravel', 'squeeze'];

function numpyName(func: PyValue): string | undefined {
  return func instanceof PyName && /^numpy(\.|$)/.test(func.module) ? func.name : undefined;
}

/** A sparse matrix's `toarray` or `todense`, in each of the ways that a method is pickled. */
function makesDense(func: PyValue): boolean {
  const isMethod = (name: PyValue): boolean => typeof name === 'string' && /(^|\.)to(array|dense)$/.test(name);
  if (func instanceof PyName) return func.module.startsWith('scipy.sparse') && isMethod(func.name);
  if (!(func instanceof PyObject) || !/^(builtins\.getattr|_?operator\.methodcaller)$/.test(classOf(func).path))
    return false;
  const [owner] = func.args;
  return func.args.some(isMethod) && !(owner instanceof PyName && !owner.module.startsWith('scipy.sparse'));
}

/** The stages for a FunctionTransformer's function, or its inverse. There are none for the identity. */
export function functionStages(estimator: Estimator, inverse?: true): VectorStages {
  const func = estimator.get(inverse ? 'inverse_func' : 'func');
  if (func === null || makesDense(func)) return [];
  const name = numpyName(func) ?? '';
  const options = estimator.get(inverse ? 'inv_kw_args' : 'kw_args');
  const plain = !(options instanceof Map && options.size > 0);
  if (plain && (CONTAINERS.includes(name) || (func instanceof PyName && /^pandas\.(.*\.)?DataFrame$/.test(func.path))))
    return [];
  if (name === 'reshape' && options instanceof Map && options.size === 1 && [...options.values()][0] === -1) return [];
  if (plain && Object.hasOwn(NUMPY_FUNCTIONS, name)) return elementwise(name as keyof typeof NUMPY_FUNCTIONS);
  const what = isEmbeddedCode(func) ? 'a Python function' : describeValue(func);
  const problem = name
    ? `${plain ? '' : ' with arguments'}, which is not supported`
    : ', which is code and is never run';
  throw new Unsupported(`it calls ${what}${problem}. ${replaceAdvice(estimator)}`);
}

export const functionTransformer: Transformer = (estimator, data, plan) => {
  const stages = functionStages(estimator);
  const func = estimator.get('func');
  if (stages.length === 0) return makesDense(func) ? { ...data, sparse: false } : data;
  const mapped = mapFeatures(plan, data, estimator.featureCount, 'keep', stages);
  return numpyName(func) === 'float32' ? { ...mapped, float32: true } : mapped;
};
