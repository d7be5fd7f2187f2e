import { Fields } from '../../fields.ts';
import { coversIn } from '../covers.ts';
import {
  type CatboostModel,
  type CountTable,
  type Feature,
  type FreeTree,
  NO_KEY,
  STATISTIC_KINDS,
  type Statistic,
} from './model.ts';

const listed = (holder: Fields, key: string): Fields[] => (holder.has(key) ? holder.objects(key) : []);
const floats = (holder: Fields, key: string): number[] => (holder.has(key) ? holder.numbers(key).map(Math.fround) : []);

function featureOf(saved: Fields): Feature {
  return {
    index: saved.integer('feature_index', 0),
    position: saved.integer('flat_feature_index', 0),
    name: saved.string('feature_id', '') || saved.string('feature_name', ''),
  };
}

/** `hash_map` is each key, as text, followed by its counts. */
function readCounts(statistic: Fields, saved: Fields): CountTable {
  const parts = (kind: string): Fields[] =>
    statistic.objects('elements').filter((part) => part.string('combination_element') === kind);
  const table: CountTable = {
    kind: statistic.choice('ctr_type', STATISTIC_KINDS),
    categorical: parts('cat_feature_value').map((part) => part.integer('cat_feature_index', 0)),
    numeric: parts('float_feature').map((part) => ({
      index: part.integer('float_feature_index', 0),
      border: Math.fround(part.number('border')),
    })),
    oneHot: parts('cat_feature_exact_value').map((part) => ({
      index: part.integer('cat_feature_index', 0),
      value: part.number('value') | 0,
    })),
    keys: [],
    counts: [],
    denominator: saved.number('counter_denominator', 0),
  };
  const stride = saved.integer('hash_stride', 2);
  const cells = saved.list('hash_map');
  for (let at = 0; at < cells.length; at += stride) {
    const [key, ...counts] = cells.slice(at, at + stride);
    if (typeof key !== 'string' || !/^\d{1,20}$/.test(key)) throw saved.damaged('a key of "hash_map" is not digits');
    if (BigInt(key) === NO_KEY) continue;
    table.keys.push(BigInt(key));
    table.counts.push(new Fields(saved.place, { counts }).numbers('counts', stride - 1));
  }
  return table;
}

function readStatistics(root: Fields, features: Fields): Statistic[] {
  const tables = new Map<string, CountTable>();
  return listed(features, 'ctrs').map((saved) => {
    const identifier = saved.string('identifier');
    const table = tables.get(identifier) ?? readCounts(saved, root.object('ctr_data').object(identifier));
    tables.set(identifier, table);
    const float = (key: string): number => Math.fround(saved.finite(key));
    return {
      table,
      targetClass: saved.integer('target_border_idx', 0),
      // The misspelling is CatBoost's.
      prior: [float('prior_numerator'), float('prior_denomerator')],
      shift: float('shift'),
      scale: float('scale'),
      borders: floats(saved, 'borders'),
    };
  });
}

function readFreeTree(root: Fields): FreeTree {
  const waiting = [root];
  const nodes: FreeTree['nodes'] = [];
  for (const node of waiting) {
    if (node.has('split')) {
      const right = waiting.push(node.object('left'), node.object('right')) - 1;
      nodes.push({ split: node.object('split').integer('split_index', 0), left: right - 1, right });
    } else {
      const value = Array.isArray(node.values.value) ? node.numbers('value') : [node.number('value')];
      nodes.push({ value, cover: node.has('weight') ? node.number('weight') : undefined });
    }
  }
  return { nodes };
}

function outputCount([tree]: CatboostModel['trees']): number {
  if (!tree) return 1;
  if ('splits' in tree) return tree.leaves.length / 2 ** tree.splits.length;
  return tree.nodes.find((node) => 'value' in node)?.value.length ?? 1;
}

/** Reads what save_model(format="json") writes. */
export function parseCatboostJson(place: string, document: unknown): CatboostModel {
  const root = new Fields(place, document);
  const features = root.object('features_info');
  const categorical = listed(features, 'categorical_features');
  const trees = root.has('trees')
    ? root.objects('trees').map(readFreeTree)
    : root.objects('oblivious_trees').map((tree) => ({
        splits: listed(tree, 'splits').map((split) => split.integer('split_index', 0)),
        leaves: tree.numbers('leaf_values'),
        weights: coversIn(tree, 'leaf_weights', 2 ** listed(tree, 'splits').length),
      }));
  const [scale, bias] = root.has('scale_and_bias') ? root.list('scale_and_bias') : [1, 0];
  const scaling = new Fields(place, { scale, bias: [bias].flat() });
  return {
    info: new Map(root.has('model_info') ? Object.entries(root.object('model_info').values) : []),
    numeric: listed(features, 'float_features').map((saved) => ({
      ...featureOf(saved),
      borders: floats(saved, 'borders'),
      missingAbove: saved.boolean('has_nans', false) && saved.string('nan_value_treatment', '') === 'AsTrue',
    })),
    categorical: categorical.map(featureOf),
    unsupported: ['text_features', 'embedding_features']
      .flatMap((key) => listed(features, key).map(featureOf))
      .map(({ name, position }) => name || String(position)),
    oneHot: categorical
      .filter((saved) => saved.has('values'))
      .map((saved) => ({ index: featureOf(saved).index, values: saved.numbers('values').map((hash) => hash | 0) })),
    statistics: readStatistics(root, features),
    outputs: outputCount(trees),
    trees,
    scale: scaling.finite('scale'),
    bias: scaling.numbers('bias'),
  };
}
