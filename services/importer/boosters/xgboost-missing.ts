import { invalid } from '../../../shared/base/errors.ts';
import type { ConversionSettings, Remarks } from '../conversion.ts';
import type { Fields } from '../fields.ts';
import type { Sample } from '../sample.ts';
import type { Encoding } from './booster.ts';

interface SavedModel {
  trees: readonly Fields[];
  algorithm: string;
  outputs: number;
  inputs: readonly string[];
  /** Whether it was given named columns, which a sparse matrix does not have. */
  named: boolean;
  encodings: ReadonlyMap<number, Encoding>;
  /** The markers, where whatever saved the model recorded them. */
  known?: number[];
}

/** The usual stand-ins for a missing value: 0 (as in a sparse matrix), −1, and rows of nines such as −999. */
const USUAL_MARKER = /^(0|-1|-?9{2,}|-?9{2,}\.9+|-10{2,})$/;
const TREES_COMPARED = 30;
/** In chi-square: how much worse a reading must fit the trees than the best one does, to be ruled out. */
const DECISIVE = 8;

/** For each numeric split: how many of the rows that reach it go left, of how many, and the share that did in training. */
function route(tree: Fields, columns: readonly (number[] | undefined)[], marker: number): number[][] {
  const [lefts, rights, features, conditions, defaults, covers] = [
    'left_children',
    'right_children',
    'split_indices',
    'split_conditions',
    'default_left',
    'sum_hessian',
  ].map((key) => tree.numbers(key));
  const kinds = tree.has('split_type') ? tree.numbers('split_type') : [];
  const counts = lefts.map((left, node) => [0, 0, covers[left] / covers[node]]);
  const rows = columns.find(Boolean)?.length ?? 0;
  for (let row = 0; row < rows; row++) {
    for (let node = 0, steps = 0; lefts[node] >= 0 && kinds[node] !== 1 && steps < lefts.length; steps++) {
      const value = columns[features[node]]?.[row];
      if (value === undefined) break;
      const isMissing = Number.isNaN(value) || value === marker;
      const left = isMissing ? defaults[node] === 1 : Math.fround(value) < Math.fround(conditions[node]);
      counts[node][0] += Number(left);
      counts[node][1]++;
      node = left ? lefts[node] : rights[node];
    }
  }
  return counts;
}

function chiSquare([left, all, share]: number[]): number {
  return all > 0 && share > 0 && share < 1 ? (left - all * share) ** 2 / (all * share * (1 - share)) : 0;
}

/**
 * Finds the marker from a sample, or gives undefined if it does not tell. A tree records how the training rows divided
 * at each split, and the sample divides the same way only if the right value is treated as missing.
 */
function sampledMarker(
  { trees, algorithm, outputs, inputs, encodings }: SavedModel,
  sample: Sample,
): number | undefined {
  const absent = inputs.find((name) => !sample.has(name));
  if (absent !== undefined) {
    const advice = 'If the model has no feature names, give them with --columns.';
    throw invalid('invalid_sample', `The sample has no column "${absent}". ${advice}`);
  }
  const columns = inputs.map((name, at) => {
    const { numbers = [] } = sample.get(name) ?? {};
    return encodings.has(at) || numbers.length === 0 ? undefined : numbers;
  });
  const values = new Set(columns.flatMap((numbers) => [...new Set(numbers)].filter((x) => USUAL_MARKER.test(`${x}`))));
  // Other losses weigh rows unequally after the first round, so their later trees do not count rows.
  const compared = trees.slice(0, /^reg:(squarederror|linear)$/.test(algorithm) ? TREES_COMPARED : outputs);
  const routes = (marker: number, among = compared): number[][] =>
    among.flatMap((tree) => route(tree, columns, marker));
  const plain = routes(Number.NaN);
  const found: number[] = [];
  let undecided = false;
  for (const marker of values) {
    let [withMarker, without] = [0, 0];
    for (const [at, counts] of routes(marker).entries()) {
      if (String(counts) === String(plain[at])) continue;
      withMarker += chiSquare(counts);
      without += chiSquare(plain[at]);
    }
    const rulesOut = (best: number, other: number): boolean => other > (best < 1e-3 ? 0.1 : 2 * best + DECISIVE);
    if (rulesOut(withMarker, without)) found.push(marker);
    else if (!rulesOut(without, withMarker)) {
      const later = trees.slice(0, TREES_COMPARED * outputs);
      undecided ||= String(routes(marker, later)) !== String(routes(Number.NaN, later));
    }
  }
  if (found.length === 1) return found[0];
  return found.length === 0 && !undecided ? Number.NaN : undefined;
}

/** The numbers that are to be read as missing values. XGBoost keeps them with the data, and not with the model. */
export function settleMissing(saved: SavedModel, { missing, sample }: ConversionSettings, remarks: Remarks): number[] {
  const markers = (values: number[]): number[] => values.filter((value) => !Number.isNaN(value)).map(Math.fround);
  const { known, named } = saved;
  if (missing !== undefined) return markers([missing]);
  if (known && (named || known.includes(0))) return markers(known);
  const sampled = sample && sampledMarker(saved, sample);
  if (sampled !== undefined) {
    const what = Number.isNaN(sampled) ? 'no number' : sampled;
    remarks.notes.push(`By how the sample falls through the trees, ${what} stood for a missing value in training.`);
    return markers([sampled]);
  }
  const sparse = 'trained on a sparse matrix, whose zeros it reads as missing';
  remarks.warnings.push(
    known
      ? `XGBoost does not record whether it was ${sparse}. Zeros are taken as numbers: import it with --missing 0 if it was, or with --missing ${known.length > 0 ? known[0] : 'NaN'} if not.`
      : `XGBoost does not save which value stood for a missing one, so only null is taken as missing. Import it with --missing NaN if that is right, with --missing -999 (say) if training set missing=-999, with --missing 0 if it was ${sparse}, or with --sample FILE.`,
  );
  return markers(known ?? []);
}
