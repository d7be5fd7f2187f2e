import { checkMemory, HEAP_BYTES } from '../memory.ts';
import { damaged, unsupportedModel } from '../problems.ts';

/** The sizes of XGBoost's C structures, which it wrote as they lay in memory. */
const BYTES = { learner: 136, linear: 136, forest: 160, tree: 148, node: 20, statistics: 16 };

/** A pickle of 1.0 to 1.2 holds this, an eight-byte offset, the model and then its training settings. */
const SNAPSHOT = 'CONFIG-offset:';

/** Whether these first bytes are the binary format, which had no mark of its own before 1.0. */
export function isXgboostBinary(head: Buffer): boolean {
  const text = head.toString('latin1');
  return (
    text.startsWith('binf') ||
    text.startsWith(SNAPSHOT) ||
    /^[\s\S]\0{7}[\w:]+[\s\S]\0{7}(gbtree|gblinear|dart)/.test(text.slice(BYTES.learner))
  );
}

/** Decodes the format that XGBoost saved by default through 2.0, into the layout of its JSON. */
export function parseXgboostBinary(place: string, data: Buffer): unknown {
  let at = data.toString('latin1', 0, SNAPSHOT.length) === SNAPSHOT ? SNAPSHOT.length + 8 : 0;
  if (data.toString('latin1', at, at + 4) === 'binf') at += 4;

  function take(bytes: number): Buffer {
    if (!(bytes >= 0 && bytes <= data.length - at)) throw damaged(place, 'it ends too early');
    at += bytes;
    return data.subarray(at - bytes, at);
  }

  function list<T>(count: number, size: number, read: (items: Buffer, offset: number) => T): T[] {
    const items = take(count * size);
    return Array.from({ length: count }, (_, index) => read(items, index * size));
  }

  const length = (): number => Number(take(8).readBigUInt64LE());
  const text = (): string => take(length()).toString();

  function readTree(): object {
    const count = take(BYTES.tree).readInt32LE(4);
    const nodes = take(count * BYTES.node);
    checkMemory(place, count * 6 * HEAP_BYTES.perValue);
    const field = (read: (offset: number) => number): number[] =>
      Array.from({ length: count }, (_, node) => read(node * BYTES.node));
    return {
      tree_param: {},
      left_children: field((offset) => nodes.readInt32LE(offset + 4)),
      right_children: field((offset) => nodes.readInt32LE(offset + 8)),
      split_indices: field((offset) => nodes.readUInt32LE(offset + 12) & 0x7fffffff),
      default_left: field((offset) => nodes.readUInt32LE(offset + 12) >>> 31),
      split_conditions: field((offset) => nodes.readFloatLE(offset + 16)),
      sum_hessian: list(count, BYTES.statistics, (items, offset) => items.readFloatLE(offset + 4)),
    };
  }

  const floats = (): number[] => list(length(), 4, (items, offset) => items.readFloatLE(offset));

  function readForest(name: string, [major, minor]: number[]): object {
    const forest = take(BYTES.forest);
    const count = forest.readInt32LE(0);
    const trees: object[] = [];
    while (trees.length < count) trees.push(readTree());
    const groups = list(count, 4, (items, offset) => items.readInt32LE(offset));
    // The second field counted roots until 1.6.
    const parallel = major > 1 || minor >= 6 ? forest.readInt32LE(4) : undefined;
    return {
      name,
      weight_drop: name === 'dart' && count > 0 ? floats() : [],
      model: { gbtree_model_param: { num_trees: count, num_parallel_tree: parallel }, tree_info: groups, trees },
    };
  }

  function readLinear(): object {
    take(BYTES.linear);
    return { name: 'gblinear', model: { weights: floats() } };
  }

  const learner = take(BYTES.learner);
  const version = [learner.readUInt32LE(20), learner.readUInt32LE(24), 0];
  const [objective, kind] = [text(), text()];
  if (objective === 'binary:logitraw' && version[0] === 1 && version[1] === 3) {
    const problem = '1.3.1 changed its base score, and only JSON says which release saved it';
    throw unsupportedModel([`binary:logitraw of XGBoost 1.3: ${problem}`]);
  }
  const booster = kind === 'gblinear' ? readLinear() : readForest(kind, version);
  const attributes: [string, string][] = [];
  for (let left = learner.readInt32LE(12) === 0 ? 0 : length(); left > 0; left--) attributes.push([text(), text()]);
  return {
    version,
    learner: {
      attributes: Object.fromEntries(attributes),
      objective: { name: objective },
      learner_model_param: {
        base_score: String(learner.readFloatLE(0)),
        num_feature: learner.readUInt32LE(4),
        num_class: learner.readInt32LE(8),
        num_target: learner.readUInt32LE(28),
      },
      gradient_booster: booster,
    },
  };
}
