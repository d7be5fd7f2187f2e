import { damaged } from '../../problems.ts';
import { BYTE, DOUBLE, FLOAT, INT, type Reader, Table } from './flatbuffer.ts';
import {
  type CatboostModel,
  type CountTable,
  type Feature,
  type FreeTree,
  NO_KEY,
  STATISTIC_KINDS,
  type Statistic,
} from './model.ts';

export const CBM_MARK = 'CBM1';

/** The fields of the table that holds the trees, in the order of CatBoost's model.fbs. */
const TREES = {
  outputs: 0,
  splits: 1,
  sizes: 2,
  categorical: 4,
  numeric: 5,
  oneHot: 6,
  statistics: 7,
  leaves: 8,
  weights: 9,
  steps: 10,
  leafOffsets: 11,
  text: 12,
  scale: 14,
  bias: 15,
  biases: 16,
  embeddings: 18,
};
const NAN_AS_TRUE = 2;
/** A slot of a table's index: a 64-bit key, and the 32-bit number of its row of counts. */
const SLOT_BYTES = 12;

const STEP: Reader<number[]> = [4, (data, at) => [data.readUInt16LE(at), data.readUInt16LE(at + 2)]];

type TableIdentity = Pick<CountTable, 'kind' | 'categorical' | 'numeric' | 'oneHot'> & { classifier: number };

function identityOf(base: Table): TableIdentity {
  const parts = base.table(0);
  const kind = STATISTIC_KINDS[base.scalar(1, BYTE, 0)];
  if (!kind) throw new RangeError('a statistic is of no known kind');
  return {
    kind,
    classifier: base.scalar(2, INT, 0),
    categorical: parts.vector(0, INT),
    numeric: parts.vector(1, [8, (data, at) => ({ index: data.readInt32LE(at), border: data.readFloatLE(at + 4) })]),
    oneHot: parts.vector(2, [8, (data, at) => ({ index: data.readInt32LE(at), value: data.readInt32LE(at + 4) })]),
  };
}

function readCounts(saved: Table, identity: TableIdentity): CountTable {
  const [slots, blob] = [saved.bytes(1), saved.bytes(2)];
  const isMean = identity.kind.endsWith('MeanValue');
  const width = isMean ? 2 : identity.kind === 'Borders' || identity.kind === 'Buckets' ? saved.scalar(4, INT, 0) : 1;
  const table: CountTable = { ...identity, keys: [], counts: [], denominator: saved.scalar(3, INT, 0) };
  for (let at = 0; at < slots.length; at += SLOT_BYTES) {
    const key = slots.readBigUInt64LE(at);
    if (key === NO_KEY) continue;
    if (table.keys.push(key) * width * 4 > blob.length) throw new RangeError('a table has more keys than counts');
    const start = slots.readUInt32LE(at + 8) * width * 4;
    const counts = Array.from({ length: width }, (_, column) => blob.readInt32LE(start + column * 4));
    if (isMean) counts[0] = blob.readFloatLE(start);
    table.counts.push(counts);
  }
  return table;
}

/** The tables follow the FlatBuffer: their number, and then each with its length. */
function readStatistics(place: string, trees: Table, rest: Buffer): Statistic[] {
  const features = trees.tables(TREES.statistics);
  const tables = new Map<string, CountTable>();
  for (let left = features.length > 0 ? rest.readUInt32LE(0) : 0, at = 4; left > 0; left--) {
    const [data, end] = sized(rest, at);
    const saved = Table.root(place, data);
    const identity = identityOf(saved.table(0));
    tables.set(JSON.stringify(identity), readCounts(saved, identity));
    at = end;
  }
  return features.map((feature) => {
    const saved = feature.table(0);
    const table = tables.get(JSON.stringify(identityOf(saved.table(0))));
    if (!table) throw damaged(place, 'it lacks the counts of a categorical feature');
    return {
      table,
      targetClass: saved.scalar(1, INT, 0),
      prior: [saved.scalar(2, FLOAT, 0), saved.scalar(3, FLOAT, 1)],
      shift: saved.scalar(4, FLOAT, 0),
      scale: saved.scalar(5, FLOAT, 1),
      borders: feature.vector(1, FLOAT),
    };
  });
}

/** The bytes after a 32-bit length, and where they end. */
function sized(data: Buffer, at: number): [Buffer, number] {
  const end = at + 4 + data.readUInt32LE(at);
  if (end > data.length) throw new RangeError('it ends too early');
  return [data.subarray(at + 4, end), end];
}

function readTrees(trees: Table, outputs: number): CatboostModel['trees'] {
  const splits = trees.vector(TREES.splits, INT);
  const leaves = trees.vector(TREES.leaves, DOUBLE);
  const saved = trees.vector(TREES.weights, DOUBLE);
  const weights = saved.length * outputs === leaves.length && saved.every((weight) => weight >= 0) ? saved : undefined;
  const steps = trees.vector(TREES.steps, STEP);
  const leafOffsets = trees.vector(TREES.leafOffsets, INT);
  let [start, leaf] = [0, 0];
  return trees.vector(TREES.sizes, INT).map((size) => {
    const first = start;
    start += size;
    if (size < 0 || start > splits.length) throw new RangeError('a tree has more splits than there are');
    if (steps.length === 0) {
      const count = 2 ** size * outputs;
      leaf += count;
      return {
        splits: splits.slice(first, start),
        leaves: leaves.slice(leaf - count, leaf),
        weights: weights?.slice((leaf - count) / outputs, leaf / outputs),
      };
    }
    // A step is how far on a child is. A step of 0 ends at the node's own leaf.
    const nodes: FreeTree['nodes'] = new Array(size);
    for (const [at, [left, right]] of steps.slice(first, start).entries()) {
      const value = leaves.slice(leafOffsets[first + at], leafOffsets[first + at] + outputs);
      const cover = weights?.[leafOffsets[first + at] / outputs];
      const child = (step: number): number => (step > 0 ? at + step : nodes.push({ value, cover }) - 1);
      nodes[at] =
        left + right === 0 ? { value, cover } : { split: splits[first + at], left: child(left), right: child(right) };
    }
    return { nodes };
  });
}

function featureOf(saved: Table): Feature {
  return { index: saved.scalar(0, INT, -1), position: saved.scalar(1, INT, -1), name: saved.text(2) };
}

function readModel(place: string, file: Buffer): CatboostModel {
  const [data, end] = sized(file, CBM_MARK.length);
  const core = Table.root(place, data);
  const trees = core.table(1);
  const outputs = trees.scalar(TREES.outputs, INT, 0);
  const biases = trees.vector(TREES.biases, DOUBLE);
  const unsupported = [TREES.text, TREES.embeddings].flatMap((field) => trees.tables(field).map(featureOf));
  return {
    info: new Map(core.tables(2).map((entry) => [entry.text(0), entry.text(1)])),
    numeric: trees.tables(TREES.numeric).map((saved) => ({
      index: saved.scalar(1, INT, -1),
      position: saved.scalar(2, INT, -1),
      name: saved.text(4),
      borders: saved.vector(3, FLOAT),
      missingAbove: saved.scalar(0, BYTE, 0) !== 0 && saved.scalar(5, BYTE, 0) === NAN_AS_TRUE,
    })),
    categorical: trees.tables(TREES.categorical).map(featureOf),
    unsupported: unsupported.map(({ name, position }) => name || String(position)),
    oneHot: trees
      .tables(TREES.oneHot)
      .map((saved) => ({ index: saved.scalar(0, INT, -1), values: saved.vector(1, INT) })),
    statistics: unsupported.length > 0 ? [] : readStatistics(place, trees, file.subarray(end)),
    outputs,
    trees: readTrees(trees, outputs),
    scale: trees.scalar(TREES.scale, DOUBLE, 1),
    bias: biases.length > 0 ? biases : [trees.scalar(TREES.bias, DOUBLE, 0)],
  };
}

/** Reads CatBoost's own format: a mark, a FlatBuffer with its length, and the tables of category counts. */
export function parseCbm(place: string, file: Buffer): CatboostModel {
  try {
    return readModel(place, file);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw damaged(place, 'code' in error ? 'it points outside itself' : error.message, error);
  }
}
