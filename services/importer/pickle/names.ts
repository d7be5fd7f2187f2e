import { PyName } from './values.ts';

const MODULES = new Map([
  ['__builtin__', 'builtins'],
  ['copy_reg', 'copyreg'],
  ['numpy.core.multiarray', 'numpy'],
  ['numpy.core._multiarray_umath', 'numpy'],
  ['numpy.core.umath', 'numpy'],
  ['sklearn.externals.joblib.numpy_pickle', 'joblib.numpy_pickle'],
  ['dill.dill', 'dill._dill'],
]);

/** A name in the one spelling that stands for all those it has had. */
export function canonicalName(module: string, name: string): PyName {
  const current = module.startsWith('numpy._core') ? `numpy.core${module.slice('numpy._core'.length)}` : module;
  return new PyName(MODULES.get(current) ?? current, name === 'xrange' ? 'range' : name);
}
