import { invalid } from '../../../shared/base/errors.ts';
import type { Fields } from '../fields.ts';
import type { Sample } from '../sample.ts';
import type { Encoding } from './booster.ts';
import { categoriesByNode } from './xgboost-trees.ts';

export interface SampledModel {
  trees: readonly Fields[];
  algorithm: string;
  /** The margins that it starts from. */
  base: readonly number[];
  /** What each feature is called. */
  inputs: readonly string[];
  encodings: ReadonlyMap<number, Encoding>;
}

/** The rows that reach a split: how many, the weight of all and of those that go left, and that share in training. */
type Division = [rows: number, weight: number, left: number, trained: number];

/** The usual stand-ins for a missing value: 0 (as in a sparse matrix), −1, and the likes of −999 and −1000. */
const USUAL_MARKER = /^(0|-1|-?9{2,}|-?9{2,}\.9+|-10{2,})$/;
const ROUNDS_COMPARED = 30;
/** In chi-square: how much worse a reading must fit the trees than the other does, to be ruled out. */
const DECISIVE = 8;
const PERFECT = 1e-3;

/** The weight that training gave a row with this margin, for the losses where that does not depend on its label. */
function weigher(algorithm: string): ((margin: number) => number) | undefined {
  if (algorithm === 'reg:squarederror' || algorithm === 'reg:linear') return () => 1;
  return algorithm.endsWith(':logistic') ? (margin) => 1 / (2 + 2 * Math.cosh(margin)) : undefined;
}

function featureColumns({ inputs, encodings }: SampledModel, sample: Sample): number[][] {
  return inputs.map((name, position) => {
    const column = sample.get(name);
    if (!column) {
      const advice = 'If the model has no feature names, give them with --columns.';
      throw invalid('invalid_sample', `The sample has no column "${name}". ${advice}`);
    }
    const encoding = encodings.get(position);
    const codes = encoding?.kind === 'codes' && new Map(encoding.names.map((label, code) => [String(label), code]));
    return column.values.map((value) =>
      codes ? (codes.get(String(value)) ?? Number.NaN) : Number(value ?? Number.NaN),
    );
  });
}

/** Sends the rows down each tree in turn, with `marker` as a missing value. */
function divide(
  { algorithm, base }: SampledModel,
  trees: readonly Fields[],
  columns: number[][],
  marker: number,
): Division[] {
  const weigh = weigher(algorithm) ?? (() => 1);
  const margins = columns[0].map(() => base[0]);
  return trees.flatMap((tree) => {
    const keys = [
      'left_children',
      'right_children',
      'split_indices',
      'split_conditions',
      'default_left',
      'sum_hessian',
    ];
    const [lefts, rights, features, conditions, defaults, covers] = keys.map((key) => tree.numbers(key));
    const categories = categoriesByNode(tree);
    const divisions = lefts.map((left, node): Division => [0, 0, 0, covers[left] / covers[node]]);
    for (const [row, margin] of margins.entries()) {
      const weight = weigh(margin);
      let node = 0;
      for (let steps = 0; lefts[node] >= 0 && steps < lefts.length; steps++) {
        const value = columns[features[node]]?.[row];
        const listed = categories.get(node);
        const below = listed ? !listed.includes(value) : Math.fround(value) < Math.fround(conditions[node]);
        const left = Number.isNaN(value) || value === marker ? defaults[node] === 1 : below;
        divisions[node][0]++;
        divisions[node][1] += weight;
        divisions[node][2] += left ? weight : 0;
        node = left ? lefts[node] : rights[node];
      }
      margins[row] += conditions[node];
    }
    return divisions;
  });
}

function chiSquare([rows, weight, left, trained]: Division): number {
  if (!(weight > 0 && trained > 0 && trained < 1)) return 0;
  return (rows * (left / weight - trained) ** 2) / (trained * (1 - trained));
}

function differ([rows, weight, left]: Division, [otherRows, otherWeight, otherLeft]: Division): boolean {
  return rows !== otherRows || Math.abs(left / weight - otherLeft / otherWeight) > 1e-9;
}

/**
 * Finds the marker from a sample, or gives undefined if it does not tell. A tree records how the training rows divided
 * at each split, and the sample divides the same way only if the right value is treated as missing.
 */
export function sampledMarker(model: SampledModel, sample: Sample): number | undefined {
  const { algorithm, base, encodings } = model;
  const columns = featureColumns(model, sample);
  const numbers = columns.flatMap((column, position) => (encodings.has(position) ? [] : [...new Set(column)]));
  const candidates = new Set(numbers.filter((value) => USUAL_MARKER.test(String(value))));
  const trees = model.trees.slice(0, ROUNDS_COMPARED * base.length);
  // Under other losses, rows weigh the same in the first round only.
  const trusted = weigher(algorithm) ? trees : trees.slice(0, base.length);
  const splits = trusted.reduce((count, tree) => count + tree.list('left_children').length, 0);
  const plain = divide(model, trees, columns, Number.NaN);
  const rulesOut = (best: number, other: number): boolean => other > (best < PERFECT ? 0.1 : 2 * best + DECISIVE);

  const found: number[] = [];
  let undecided = false;
  for (const marker of candidates) {
    const marked = divide(model, trees, columns, marker);
    const changed = [...marked.keys()].filter((at) => differ(marked[at], plain[at]));
    const [withMarker, without] = [marked, plain].map((divisions) =>
      changed.reduce((sum, at) => sum + (at < splits ? chiSquare(divisions[at]) : 0), 0),
    );
    if (rulesOut(withMarker, without)) found.push(marker);
    else if (changed.length > 0 && !rulesOut(without, withMarker)) undecided = true;
  }
  if (found.length === 1) return found[0];
  return found.length === 0 && !undecided ? Number.NaN : undefined;
}
