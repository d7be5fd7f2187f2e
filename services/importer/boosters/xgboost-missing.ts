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
  encodings: ReadonlyMap<number, Encoding>;
  /** The number that stood for a missing value, and whether the data was a sparse matrix, where those are known. */
  missing?: number;
  sparse?: boolean;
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

/** The number that is read as a missing value, or NaN. XGBoost keeps it with the data, and not with the model. */
export function settleMissing(saved: SavedModel, settings: ConversionSettings, { notes, warnings }: Remarks): number {
  const { missing, sparse } = saved;
  if (settings.missing !== undefined) return settings.missing;
  if (missing !== undefined && (sparse !== undefined || !Number.isNaN(missing))) return missing;
  const sampled = settings.sample && sampledMarker(saved, settings.sample);
  if (sampled !== undefined) {
    const what = Number.isNaN(sampled) ? 'no number' : sampled;
    notes.push(`By how the sample falls through the trees, ${what} stood for a missing value in training.`);
    return sampled;
  }
  const causes = [
    ...(missing === undefined ? ['--missing -999 (say) if training set missing=-999'] : []),
    ...(sparse === undefined ? ['--missing 0 if it was trained on a sparse matrix'] : []),
  ];
  warnings.push(
    `XGBoost does not save which values it took as missing, so no number is taken as missing here. Import it with --missing NaN if that is right, with ${causes.join(', with ')}, or with --sample FILE to find out.`,
  );
  return Number.NaN;
}
