import { asDType, asShape, DType } from './dtype.ts';
import { COST, type RecordBudget } from './limits.ts';
import { canonicalName } from './names.ts';
import { NdArray } from './ndarray.ts';
import { Malformed, PyName, PyObject, type PyValue } from './values.ts';

/** Gives the value that a well-known call stands for, or undefined to leave the call as a record. */
type Meaning = (args: PyValue[], budget: RecordBudget) => PyValue | undefined;

/** Python 2, and protocol 2 under Python 3, save bytes as Latin-1 text. */
function asBytes(value: PyValue | undefined, budget: RecordBudget): Uint8Array | undefined {
  if (typeof value !== 'string') return value instanceof Uint8Array ? value : undefined;
  budget.spend(value.length);
  return Buffer.from(value, 'latin1');
}

function copyOf(items: PyValue | undefined, budget: RecordBudget): PyValue[] | undefined {
  if (!Array.isArray(items)) return items === undefined ? [] : undefined;
  budget.spend(items.length * COST.value);
  return [...items];
}

const bytes: Meaning = ([value = ''], budget) => asBytes(value, budget);
const list: Meaning = ([items], budget) => copyOf(items, budget);
const set: Meaning = ([items], budget) => new Set(copyOf(items, budget));

const dict: Meaning = ([source], budget) => {
  const pairs = copyOf(source instanceof Map ? [...source] : source, budget);
  return pairs?.every(Array.isArray) ? new Map(pairs.map(([key = null, value = null]) => [key, value])) : undefined;
};

function instanceOf(type: PyValue | undefined, args: PyValue[], state: PyValue = null): PyObject | undefined {
  if (!(type instanceof PyName || type instanceof PyObject)) return undefined;
  return Object.assign(new PyObject(type, args), { state });
}

/** Takes what `ndarray.__setstate__` takes, with or without the leading version. A masked array adds its mask. */
function fillArray(array: NdArray, state: PyValue | undefined, budget: RecordBudget): NdArray {
  if (!Array.isArray(state)) throw new Malformed('an array has a state of the wrong form');
  const [sizes, dtype, fortran, saved, mask] = typeof state[0] === 'number' ? state.slice(1, 6) : state;
  const shape = asShape(sizes);
  const data = Array.isArray(saved) ? copyOf(saved, budget) : asBytes(saved, budget);
  if (!data) throw new Malformed('an array has no data');
  // A type from outside NumPy's core, such as its variable-width text, saves its elements as objects.
  array.fill(dtype instanceof PyObject ? new DType('O') : asDType(dtype), shape, data, Boolean(fortran));
  const flags = asBytes(mask, budget);
  if (flags?.length === array.size) array.mask = NdArray.of(new DType('b1'), shape, flags, Boolean(fortran));
  return array;
}

const fromBuffer: Meaning = ([data, dtype, shape, order, axes]) => {
  if (!(data instanceof Uint8Array)) return undefined;
  const array = NdArray.of(asDType(dtype), asShape(shape), data, order === 'F');
  return order === 'K' && axes ? array.transpose(asShape(axes)) : array;
};

const scalar: Meaning = ([dtype, value], budget) => {
  if (!(dtype instanceof DType)) return undefined;
  if (dtype.kind === 'O') return value;
  const data = asBytes(value, budget);
  budget.spend(dtype.size);
  // NumPy gives an empty string the size of one character or of none, depending on its release.
  if (dtype.kind === 'U' && (dtype.size === 0 || data?.length === 0)) return '';
  return data?.length === dtype.size ? NdArray.of(dtype, [], data).values()[0] : undefined;
};

const MEANINGS = new Map<string, Meaning>([
  ['builtins.bytearray', bytes],
  ['builtins.bytes', bytes],
  ['builtins.dict', dict],
  ['builtins.frozenset', set],
  ['builtins.list', list],
  ['builtins.set', set],
  ['builtins.tuple', list],
  ['_codecs.encode', ([text, codec], budget) => (codec === 'latin1' ? asBytes(text, budget) : undefined)],
  ['collections.Counter', dict],
  ['collections.OrderedDict', dict],
  ['collections.defaultdict', () => new Map()],
  ['copyreg.__newobj__', ([type, ...args]) => instanceOf(type, args)],
  ['copyreg._reconstructor', ([type, , contents]) => withContents(instanceOf(type, []), contents)],
  ['dill._dill._create_array', ([, , state], budget) => fillArray(new NdArray(), state, budget)],
  ['dill._dill._load_type', ([name]) => (typeof name === 'string' ? new PyName('builtins', name) : undefined)],
  ['numpy._reconstruct', () => new NdArray()],
  ['numpy.core._ufunc_reconstruct', ufunc],
  ['numpy.core.numeric._frombuffer', fromBuffer],
  ['numpy.dtype', ([description]) => (typeof description === 'string' ? new DType(description) : undefined)],
  ['numpy.ma.core._mareconstruct', () => new NdArray()],
  ['numpy.scalar', scalar],
]);

function ufunc([module, name]: PyValue[]): PyName | undefined {
  return typeof module === 'string' && typeof name === 'string' ? canonicalName(module, name) : undefined;
}

/** Protocols 0 and 1 pass the contents of a subclass of dict or list as an argument. */
function withContents(object: PyObject | undefined, contents: PyValue | undefined): PyObject | undefined {
  if (object && contents instanceof Map) object.entries = contents;
  if (object && Array.isArray(contents)) object.items = contents;
  return object;
}

/** What stands for a call in a pickle. Nothing is called: a few known names have a meaning, and the rest are recorded. */
export function recordCall(callee: PyValue, args: PyValue, budget: RecordBudget): PyValue {
  if (!(callee instanceof PyName || callee instanceof PyObject) || !Array.isArray(args)) {
    throw new Malformed('it calls something that is no function');
  }
  budget.spend(COST.object + args.length * 8);
  if (callee instanceof PyObject) return new PyObject(callee, args);
  // Cython makes an instance of an extension type through a function of this name.
  const known = callee.name.startsWith('__pyx_unpickle_')
    ? instanceOf(args[0], [], args[2])
    : MEANINGS.get(callee.path)?.(args, budget);
  return known === undefined ? new PyObject(callee, args) : known;
}

/** What stands for `__setstate__`. The attributes of a dict, a class or a function matter to no model. */
export function recordState(target: PyValue, state: PyValue, budget: RecordBudget): void {
  budget.spend(COST.object);
  if (target instanceof PyObject) target.state = state;
  else if (target instanceof NdArray) fillArray(target, state, budget);
  else if (target instanceof DType) {
    target.setState(state);
    budget.spend((target.fields?.size ?? 0) * COST.object);
  }
}
