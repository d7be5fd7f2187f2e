import type { DType } from './dtype.ts';
import type { NdArray } from './ndarray.ts';

/**
 * A Python value as inert data. `None` is null. Integers and floats are both numbers, save integers beyond 2⁵³, which
 * are bigints. Lists and tuples are arrays; `bytes` and `bytearray` are Uint8Arrays; every kind of dict is a Map. A
 * NumPy scalar is the plain value. Values may be shared, and may contain themselves.
 */
export type PyValue =
  | null
  | boolean
  | number
  | bigint
  | string
  | Uint8Array
  | PyValue[]
  | Set<PyValue>
  | PyDict
  | PyName
  | PyObject
  | NdArray
  | DType;

export type PyDict = Map<PyValue, PyValue>;

/** A class or function, known by name alone. `canonicalName` gives each one spelling. */
export class PyName {
  readonly module: string;
  readonly name: string;

  constructor(module: string, name: string) {
    this.module = module;
    this.name = name;
  }

  get path(): string {
    return `${this.module}.${this.name}`;
  }
}

/** The record of a call that Python would have made on loading, most often to create an instance of a class. */
export class PyObject {
  /** The class or function. It is itself a call where cloudpickle or dill embedded the user's own class. */
  readonly type: PyName | PyObject;
  readonly args: PyValue[];
  /** What `__setstate__` would have been given: usually a dict of attributes. */
  state: PyValue = null;
  /** The contents of a subclass of list or of dict. */
  items?: PyValue[];
  entries?: PyDict;

  constructor(type: PyName | PyObject, args: PyValue[] = []) {
    this.type = type;
    this.args = args;
  }
}

/** Bytes that break the rules of their format. Whoever knows which file they are from reports it as damaged. */
export class Malformed extends Error {}

const CLASS_MAKERS = ['_make_skeleton_class', '_make_skeleton_enum', '_create_type'];

/** Follows cloudpickle's and dill's wrappers down to the call that makes an embedded class, and reads its name. */
function embeddedClassName(maker: PyObject): string | undefined {
  let call: PyValue | undefined = maker;
  for (let depth = 0; depth < 4 && call instanceof PyObject; depth++, call = call.args[0]) {
    const name = call.args[1];
    if (call.type instanceof PyName && CLASS_MAKERS.includes(call.type.name) && typeof name === 'string') return name;
  }
  return undefined;
}

/** An object's class. One that was embedded in the file as code is placed in `__main__`, whatever it claims. */
export function classOf({ type }: PyObject): PyName {
  return type instanceof PyName ? type : new PyName('__main__', embeddedClassName(type) ?? 'unnamed');
}

/** Whether a value is a function that cloudpickle or dill embedded as bytecode: a lambda, or one from a notebook. */
export function isEmbeddedCode(value: PyValue): boolean {
  return value instanceof PyObject && /^(joblib\.externals\.)?(cloudpickle|dill)(\.|$)/.test(classOf(value).module);
}
