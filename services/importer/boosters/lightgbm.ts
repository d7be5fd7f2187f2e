import { quoteValue } from '../../../shared/base/errors.ts';
import type { Conversion, ConversionSettings } from '../conversion.ts';
import type { Fields } from '../fields.ts';
import { MAX_CLASSES } from '../limits.ts';
import { unsupportedModel } from '../problems.ts';
import { boosterDraft, ConvertedFeatures, type Objective } from './booster.ts';
import { pairCategories } from './lightgbm-categories.ts';
import { parseLightgbmText, wholeNumber } from './lightgbm-text.ts';
import { readLightgbmTree } from './lightgbm-trees.ts';

const PLAIN = ['regression', 'regression_l1', 'huber', 'fair', 'quantile', 'mape', 'lambdarank', 'rank_xendcg'];
const LOGARITHMIC = ['poisson', 'gamma', 'tweedie'];

function objectiveOf(header: Fields, name: string, options: readonly string[]): Objective | undefined {
  if (PLAIN.includes(name))
    return { task: 'regression', response: options.includes('sqrt') ? 'signed-square' : undefined };
  if (LOGARITHMIC.includes(name)) return { task: 'regression', response: 'exp' };
  if (name === 'cross_entropy_lambda' || name === 'xentlambda') return { task: 'regression', response: 'softplus' };
  if (name === 'cross_entropy' || name === 'xentropy') return { task: 'binary' };
  if (name === 'multiclass') return { task: 'multiclass', link: 'softmax' };
  if (name !== 'binary' && name !== 'multiclassova') return undefined;
  const scale = Number(options.find((option) => option.startsWith('sigmoid:'))?.slice('sigmoid:'.length));
  if (!(scale > 0 && scale < Infinity)) throw header.damaged('its objective has no sigmoid');
  return name === 'binary' ? { task: 'binary', scale } : { task: 'multiclass', link: 'sigmoid', scale };
}

/** `file` is the text that Booster.save_model writes. */
export function convertLightgbm(place: string, file: string, settings: ConversionSettings): Conversion {
  const text = parseLightgbmText(place, file);
  const { header, trees } = text;
  const outputs = wholeNumber(header, 'num_tree_per_iteration', 1, MAX_CLASSES);
  if (trees.length % outputs !== 0) throw header.damaged(`${trees.length} trees are not whole rounds of ${outputs}`);
  const features = new ConvertedFeatures(wholeNumber(header, 'max_feature_idx', 0) + 1);
  const names = header.strings('feature_names');
  if (names.length !== features.count) throw header.damaged(`it names ${names.length} of ${features.count} features`);

  const findings: string[] = [];
  const [version = ''] = header.strings('version');
  if (!/^v[234]$/.test(version)) findings.push(`format ${quoteValue(version)}: only v2 to v4 are read`);
  const [algorithm = 'custom', ...options] = header.has('objective') ? header.strings('objective') : [];
  const objective = objectiveOf(header, algorithm, options);
  if (!objective) findings.push(`objective ${quoteValue(algorithm)}: how its scores become predictions is not known`);
  else if (outputs > 1 !== (objective.task === 'multiclass'))
    findings.push(`objective ${algorithm}: it cannot have ${outputs} outputs`);
  // Releases that write v2 disagree on whether a forest's leaves have been through the objective's transform.
  const transforms = objective && (objective.task !== 'regression' || objective.response);
  if (version === 'v2' && header.has('average_output') && transforms)
    findings.push(
      `boosting=rf with ${algorithm}: format v2 does not say what its leaves hold; train with 2.3 or later`,
    );
  if (trees.some((tree) => tree.has('is_linear') && wholeNumber(tree, 'is_linear', 0) > 0))
    findings.push('linear_tree: leaves must be constants');
  const stated = (settings.columns ?? names).map((name) => settings.inputs?.find((field) => field.name === name));
  const categories = pairCategories(text, stated);
  if (!categories) {
    findings.push(
      'pandas_categorical: the file does not say which features these categories belong to; add --input NAME=string for each that was a category, or NAME=double for each that was not',
    );
  }
  if (!objective || !categories || findings.length > 0) throw unsupportedModel(findings);

  const draft = boosterDraft(
    {
      source: 'lightgbm',
      algorithm,
      objective,
      features,
      names: categories.size === 0 && names.every((name, at) => name === `Column_${at}`) ? undefined : names,
      categories,
      unseen: 'missing',
      base: new Array(outputs).fill(0),
      trees: trees.map((tree, at) => readLightgbmTree(tree, at % outputs, features)),
      divisor: header.has('average_output') ? trees.length / outputs : undefined,
    },
    settings,
  );
  return { draft, notes: [] };
}
