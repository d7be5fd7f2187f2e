import { asShape, DType } from '../dtype.ts';
import { COST, MAX_DEPTH, type RecordBudget } from '../limits.ts';
import { textInteger } from '../literals.ts';
import { canonicalName } from '../names.ts';
import { NdArray } from '../ndarray.ts';
import { Malformed, type PyDict, PyName, PyObject, type PyValue } from '../values.ts';

type Json = Record<string, unknown>;

/** What a skops archive holds beside its schema, by file name. */
export type Attachments = Map<string, Uint8Array | NdArray | PyObject>;

/** Stands before each key of the schema that is a whole number, since JavaScript would move such keys to the front. */
export const KEY_MARK = '\0';

const NON_FINITE = ['NaN', 'Infinity', '-Infinity'];

function asJson(value: unknown): Json {
  if (typeof value === 'object' && value !== null) return value as Json;
  throw new Malformed('its schema lacks a node');
}

function nameOf({ __module__: module, __class__: name }: Json): PyName {
  if (typeof module === 'string' && typeof name === 'string') return canonicalName(module, name);
  throw new Malformed('its schema has a node without a class');
}

/** A number, text, boolean or None, saved as JSON within the JSON. */
function plainValue(text: unknown): PyValue {
  if (typeof text !== 'string' || /^\s*[[{]/.test(text))
    throw new Malformed('its schema holds a value of no known form');
  if (NON_FINITE.includes(text)) return Number(text);
  if (/^-?\d+$/.test(text)) return textInteger(text);
  try {
    return JSON.parse(text);
  } catch {
    throw new Malformed('its schema holds a value that is not JSON');
  }
}

/** Turns the nodes of a skops schema into the records that the same objects' pickle would give. */
export class NodeReader {
  private readonly attachments: Attachments;
  private readonly budget: RecordBudget;
  private readonly seen = new Map<unknown, PyValue>();
  private depth = 0;

  constructor(attachments: Attachments, budget: RecordBudget) {
    this.attachments = attachments;
    this.budget = budget;
  }

  read(saved: unknown): PyValue {
    const node = asJson(saved);
    this.budget.check(++this.depth, MAX_DEPTH, 'levels of nesting');
    this.budget.spend(COST.object);
    const value = this.valueOf(node);
    this.seen.set(node.__id__, value);
    this.depth--;
    return value;
  }

  private list(nodes: unknown): PyValue[] {
    if (Array.isArray(nodes)) return nodes.map((node) => this.read(node));
    throw new Malformed('its schema has a list without items');
  }

  private attachment({ file }: Json): PyValue {
    const value = this.attachments.get(file as string);
    if (value === undefined) throw new Malformed('one of its files is missing');
    return value;
  }

  private valueOf(node: Json): PyValue {
    const { content } = node;
    switch (node.__loader__) {
      case 'JsonNode':
        return plainValue(content);
      case 'ListNode':
      case 'TupleNode':
        return this.list(content);
      case 'SetNode':
        return new Set(this.list(content));
      case 'DictNode':
        return this.dict(node);
      case 'DefaultDictNode':
      case '_DictWithDeprecatedKeysNode':
        return this.read(asJson(content).main);
      case 'FunctionNode':
      case 'TypeNode': {
        // The first protocol kept a function's name in its content.
        const { module_path: module = node.__module__, function: name = node.__class__ } = asJson(content ?? {});
        return nameOf({ __module__: module, __class__: name });
      }
      case 'SliceNode': {
        const ends = ['start', 'stop', 'step'].map((key) => asJson(content)[key]);
        return new PyObject(
          nameOf(node),
          ends.map((end) => (typeof end === 'number' || typeof end === 'string' ? end : null)),
        );
      }
      case 'BytesNode':
      case 'BytearrayNode':
      case 'SparseMatrixNode':
        return this.attachment(node);
      case 'NdArrayNode':
        return this.array(node);
      case 'MaskedArrayNode':
        return this.masked(asJson(content));
      case 'DTypeNode': {
        const sample = this.read(content);
        return sample instanceof NdArray ? sample.dtype : null;
      }
      case 'ConstructorFromReduceNode':
        return new PyObject(nameOf(node), this.list(asJson(content).content));
      case 'CachedNode':
        if (!this.seen.has(node.__id__)) throw new Malformed('its schema refers to a node that it never gave');
        return this.seen.get(node.__id__) ?? null;
      default:
        return this.object(node);
    }
  }

  /** Also stands in for a loader that is not known here, whose content is left out unless it is a node. */
  private object(node: Json): PyObject {
    const args = node.__reduce__ ? this.list(asJson(asJson(node.__reduce__).args).content) : [];
    const type = node.__loader__ === 'MethodNode' ? new PyName('builtins', 'getattr') : nameOf(node);
    const object = new PyObject(type, args);
    if (asJson(node.content ?? {}).__loader__) object.state = this.read(node.content);
    return object;
  }

  /** JSON's keys are all text, so their own types are saved beside them. */
  private dict(node: Json): PyDict | PyObject {
    const types = this.list(asJson(node.key_types).content);
    const entries: PyDict = new Map();
    for (const [at, [marked, value]] of Object.entries(asJson(node.content)).entries()) {
      const key = marked.startsWith(KEY_MARK) ? marked.slice(1) : marked;
      const type = types[at];
      const isText = !(type instanceof PyName) || !/^(u?int|float|bool|NoneType)/.test(type.name);
      entries.set(isText ? key : plainValue(key), this.read(value));
    }
    const type = nameOf(node);
    return ['builtins', 'collections'].includes(type.module) ? entries : Object.assign(new PyObject(type), { entries });
  }

  private array(node: Json): PyValue {
    if (node.type === 'json') {
      const shape = asShape(this.read(node.shape));
      let items = this.list(node.content);
      for (let axis = 1; axis < shape.length; axis++) {
        this.budget.spend(items.reduce<number>((sum, row) => sum + (Array.isArray(row) ? row.length : 1) * 8, 0));
        items = items.flat();
      }
      return NdArray.of(new DType('O'), shape, items);
    }
    const array = this.attachment(node);
    const isScalar = array instanceof NdArray && array.shape.length === 0 && node.__class__ !== 'ndarray';
    if (isScalar) this.budget.spend(array.dtype.size);
    return isScalar ? array.values()[0] : array;
  }

  private masked(content: Json): PyValue {
    const [data, mask] = [this.read(content.data), this.read(content.mask)];
    if (data instanceof NdArray && mask instanceof NdArray) data.mask = mask;
    return data;
  }
}
