import { isUtf8 } from 'node:buffer';
import { invalid } from '../../../shared/base/errors.ts';
import { isNumberType } from '../../../shared/model/frame/types.ts';
import type { ConversionSettings, Remarks } from '../conversion.ts';
import type { Fields } from '../fields.ts';
import { type CategoryNames, type Encoding, listNames } from './booster.ts';
import { checkEnoughCategories, sampledCategories, statedCategories } from './stated-categories.ts';
import { categoriesByNode } from './xgboost-trees.ts';

interface SavedModel {
  learner: Fields;
  model: Fields;
  trees: readonly Fields[];
  version: readonly number[];
  /** What each feature is called. */
  inputs: readonly string[];
}

/**
 * The category names that XGBoost has saved since 3.1, or undefined where they cannot be trusted. Through 3.2 it
 * measures text in characters but stores that many bytes, which cuts and shifts every name from the first non-ASCII one.
 */
function savedNames(column: Fields, version: readonly number[]): CategoryNames | undefined {
  const values = column.numbers('values');
  if (!column.has('offsets'))
    return values.some((value) => Number.isInteger(value) && !Number.isSafeInteger(value)) ? undefined : values;
  const bytes = Buffer.from(values);
  const offsets = column.numbers('offsets');
  const ordered = offsets.every((offset, at) => offset >= (offsets[at - 1] ?? 0));
  if (!ordered || (offsets.at(-1) ?? 0) !== bytes.length)
    throw column.damaged('its category names do not fit their offsets');
  const names = offsets.slice(1).map((end, at) => bytes.subarray(offsets[at], end));
  const countsBytes = version[0] > 3 || version[1] > 2;
  const sound = countsBytes ? names.every((name) => isUtf8(name)) : bytes.every((byte) => byte < 0x80);
  return sound ? names.map(String) : undefined;
}

/** For each categorical feature, the largest code that a split lists, or −1. */
function largestCodes({ learner, trees }: SavedModel): Map<number, number> {
  const types = learner.has('feature_types') ? learner.strings('feature_types') : [];
  const largest = new Map(types.flatMap((type, feature): [number, number][] => (type === 'c' ? [[feature, -1]] : [])));
  for (const tree of trees) {
    const byNode = categoriesByNode(tree);
    const features = byNode.size > 0 ? tree.numbers('split_indices') : [];
    for (const [node, codes] of byNode) {
      const feature = features[node];
      largest.set(
        feature,
        codes.reduce((most, code) => Math.max(most, code), largest.get(feature) ?? -1),
      );
    }
  }
  return largest;
}

/** Each categorical feature's names, from the file or the user. One with none takes codes, which is warned of. */
export function readCategories(
  saved: SavedModel,
  settings: ConversionSettings,
  findings: string[],
  { notes, warnings }: Remarks,
): Map<number, Encoding> {
  const { model, version, inputs } = saved;
  const columns = model.has('cats') ? model.object('cats').objects('enc') : [];
  const stated = statedCategories(inputs, settings);
  const largest = largestCodes(saved);
  const encodings = new Map<number, Encoding>();
  const unnamed: string[] = [];
  for (const [position, name] of inputs.entries()) {
    const own = columns[position] ? savedNames(columns[position], version) : [];
    let given = stated.get(position);
    if (own?.length) {
      if (given && String(given) !== String(own))
        throw invalid('invalid_categories', `The file holds other categories for "${name}": ${JSON.stringify(own)}.`);
      encodings.set(position, { kind: 'codes', names: own, unseen: 'error' });
      continue;
    }
    const takesNumber = settings.inputs?.some((field) => field.name === name && isNumberType(field.type));
    if (given?.length === 0 || (!given && (own ? !largest.has(position) : takesNumber))) continue;
    if (!given && settings.sample) {
      given = sampledCategories(settings.sample, name);
      notes.push(`"${name}" has the ${given.length} categories of the sample, in sorted order, as pandas gives them.`);
    }
    if (given) {
      checkEnoughCategories(name, given, largest.get(position) ?? -1);
      // A frame that is cast to the training categories holds NaN for any other value.
      encodings.set(position, { kind: 'codes', names: given, unseen: own ? 'missing' : 'error' });
    } else if (own) unnamed.push(name);
    else
      findings.push(
        `feature "${name}": its category names are not whole (XGBoost through 3.2 cuts non-ASCII text short, and integers above 2^53 are rounded); state them with --categories or --sample, or add --input ${name}=integer to send category codes`,
      );
  }
  if (unnamed.length > 0)
    warnings.push(
      `The file holds no category names for ${listNames(unnamed)}, so each value is taken as a category code, counted from 0. If a column was a pandas category, its own values get wrong answers: import it with --categories ${unnamed[0]}=a,b,c in pandas' order, or with --sample FILE. To send codes, add --categories ${unnamed[0]}=codes.`,
    );
  return encodings;
}
