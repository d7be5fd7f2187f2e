import { checkMemory, HEAP_BYTES } from '../memory.ts';
import { arrowStrings } from './arrow.ts';
import { NdArray } from './ndarray.ts';
import { classOf, Malformed, PyName, PyObject, type PyValue } from './values.ts';

/** A Series holds a manager, which holds an array, which may hold an index of categories. */
const MAX_WRAPPERS = 8;

const entry = (dict: PyValue | undefined, key: string): PyValue | undefined =>
  dict instanceof Map ? dict.get(key) : undefined;

function rangeItems(range: PyValue | undefined): PyValue[] | undefined {
  const [start, stop, step] = ['start', 'stop', 'step'].map((key) => entry(range, key));
  if (typeof start !== 'number' || typeof stop !== 'number' || typeof step !== 'number' || step === 0) return undefined;
  const length = Math.max(0, Math.ceil((stop - start) / step));
  if (!Number.isFinite(length)) throw new Malformed('a range has no end');
  checkMemory('a range', length * HEAP_BYTES.perRow);
  return Array.from({ length }, (_, index) => start + index * step);
}

/** The part of a block manager's state that every release since 0.14.1 writes. */
function managerOf({ state }: PyObject): PyValue | undefined {
  const manager = entry(state, '_mgr') ?? entry(state, '_data');
  if (!(manager instanceof PyObject)) return undefined;
  if (Array.isArray(manager.state)) return entry(manager.state[3], '0.14.1');
  return new Map([['axes', manager.args[1] ?? null]]);
}

function unwrap(value: PyValue | undefined, depth: number): PyValue[] | undefined {
  if (Array.isArray(value)) return value;
  if (value instanceof Set) return [...value];
  if (value instanceof NdArray) return value.shape.length === 1 ? value.values() : undefined;
  if (!(value instanceof PyObject) || depth > MAX_WRAPPERS) return undefined;
  const { module, name } = classOf(value);
  const { args, state } = value;
  if (module === 'builtins' && name === 'range') {
    return rangeItems(new Map(['start', 'stop', 'step'].map((key, index) => [key, args[index]])));
  }
  if (!/^pandas(\.|$)/.test(module)) return value.items;
  if (name === '_new_Index' || name === '_new_DatetimeIndex') {
    const isRange = args[0] instanceof PyName && args[0].name === 'RangeIndex';
    return isRange ? rangeItems(args[1]) : unwrap(entry(args[1], 'data'), depth + 1);
  }
  if (name === 'Series') {
    const blocks = entry(managerOf(value), 'blocks');
    return Array.isArray(blocks) ? unwrap(entry(blocks[0], 'values'), depth + 1) : undefined;
  }
  if (name.startsWith('Arrow')) return arrowStrings(entry(state, '_pa_array') ?? entry(state, '_data'));
  // Arrays backed by NumPy save their type and their data, in an order that changed between releases.
  const parts = Array.isArray(state) ? state : [entry(state, '_ndarray') ?? entry(state, '_codes') ?? null];
  const data = unwrap(
    parts.find((part) => part instanceof NdArray),
    depth + 1,
  );
  const dtype = Array.isArray(state) ? state.find((part) => part instanceof PyObject) : entry(state, '_dtype');
  if (!(dtype instanceof PyObject) || classOf(dtype).name !== 'CategoricalDtype') return data;
  const categories = unwrap(entry(dtype.state, 'categories'), depth + 1);
  return categories && data?.map((code) => categories[code as number] ?? Number.NaN);
}

/** The items of a list, tuple, set or range, of a one-dimensional array, or of a pandas Index, Series or array. */
export function itemsOf(value: PyValue | undefined): PyValue[] | undefined {
  return unwrap(value, 0);
}

/** The column names of a pandas DataFrame. */
export function columnsOf(value: PyValue | undefined): PyValue[] | undefined {
  if (!(value instanceof PyObject) || !/^pandas\.(.*\.)?DataFrame$/.test(classOf(value).path)) return undefined;
  const axes = entry(managerOf(value), 'axes');
  return Array.isArray(axes) ? itemsOf(axes[0]) : undefined;
}

/** A Series, as one column without a name, or a DataFrame. */
export interface Table {
  index: PyValue[];
  columns: { name?: PyValue; values: PyValue[] }[];
}

/** A frame's blocks, each as its array and the positions of the columns that are the array's rows. */
function blocksOf(frame: PyObject): (PyValue | undefined)[][] {
  const manager = entry(frame.state, '_mgr');
  const calls = manager instanceof PyObject ? manager.args[0] : undefined;
  if (Array.isArray(calls)) return calls.map((block) => (block instanceof PyObject ? block.args : []));
  const blocks = entry(managerOf(frame), 'blocks');
  return Array.isArray(blocks) ? blocks.map((block) => [entry(block, 'values'), entry(block, 'mgr_locs')]) : [];
}

/** Undefined for anything but a Series, or a DataFrame of NumPy arrays. */
export function tableOf(value: PyValue): Table | undefined {
  if (!(value instanceof PyObject)) return undefined;
  const axes = entry(managerOf(value), 'axes');
  const index = Array.isArray(axes) ? itemsOf(axes.at(-1)) : undefined;
  if (!index) return undefined;
  const names = columnsOf(value);
  if (!names) {
    const values = itemsOf(value);
    return values?.length === index.length ? { index, columns: [{ values }] } : undefined;
  }
  const columns: Table['columns'] = names.map((name) => ({ name, values: [] }));
  for (const [array, place] of blocksOf(value)) {
    if (!(array instanceof NdArray)) return undefined;
    const cells = array.values();
    const [start, , step] = place instanceof PyObject ? place.args : [];
    const positions = itemsOf(place);
    for (let row = 0; row < Math.min(array.shape[0], columns.length); row++) {
      const column = columns[Number(positions?.[row] ?? Number(start) + row * Number(step ?? 1))];
      if (column) column.values = cells.slice(row * index.length, (row + 1) * index.length);
    }
  }
  return columns.every(({ values }) => values.length === index.length) ? { index, columns } : undefined;
}
