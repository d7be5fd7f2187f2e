import type { Cursor } from './cursor.ts';
import { asShape, DType } from './dtype.ts';
import { NdArray, product } from './ndarray.ts';
import { Malformed, PyName, PyObject, type PyValue } from './values.ts';

/** joblib saves this in an array's place, and writes the array's bytes straight after it. */
export function isArrayWrapper(value: PyValue): value is PyObject {
  const type = value instanceof PyObject ? value.type : undefined;
  return type instanceof PyName && type.name === 'NumpyArrayWrapper' && type.module === 'joblib.numpy_pickle';
}

/** Reads the array that follows a wrapper. One of objects is a pickle of its own, which `readPickle` reads. */
export function readWrappedArray({ state }: PyObject, input: Cursor, readPickle: () => PyValue): PyValue {
  if (!(state instanceof Map)) throw new Malformed('an array has no description');
  const dtype = state.get('dtype');
  if (!(dtype instanceof DType) || dtype.holdsObjects) return readPickle();
  const shape = asShape(state.get('shape'));
  if (typeof state.get('numpy_array_alignment_bytes') === 'number') input.skip(input.byte());
  return NdArray.of(dtype, shape, input.take(product(shape) * dtype.size), state.get('order') === 'F');
}
