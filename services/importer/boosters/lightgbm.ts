import { quoteValue } from '../../../shared/base/errors.ts';
import type { ConversionSettings } from '../conversion.ts';
import type { Fields } from '../fields.ts';
import { MAX_CLASSES } from '../limits.ts';
import { looksLikeFloat32 } from '../plan/float-columns.ts';
import { checkColumnNames } from '../plan/inputs.ts';
import { unsupportedModel } from '../problems.ts';
import { type Booster, listNames, type Objective } from './booster.ts';
import { pairCategories } from './lightgbm-categories.ts';
import { parseLightgbmText, wholeNumber } from './lightgbm-text.ts';
import { readLightgbmTree } from './lightgbm-trees.ts';
import { ConvertedFeatures, treeStages } from './tree-stages.ts';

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

/** Above this, few whole numbers are float32 values by chance. LightGBM casts an array of integers to float32. */
const LARGE_INTEGER = 2 ** 28;

function wasRounded(value: number): boolean {
  return looksLikeFloat32(value) || (Math.abs(value) > LARGE_INTEGER && Number(value.toPrecision(7)) !== value);
}

/** LightGBM compares in float64 whatever it is given, so only the ranges that it saw can show float32 data. */
function precisionWarnings(header: Fields, names: readonly string[], settings: ConversionSettings): string[] {
  const infos = header.strings('feature_infos');
  const rounded = names.filter((name, at) => {
    const bounds = infos[at].startsWith('[') ? infos[at].slice(1, -1).split(':').map(Number) : [];
    const exact = bounds.every((bound) => Math.fround(bound) === bound);
    return exact && bounds.some(wasRounded) && !settings.inputs?.some((field) => field.name === name);
  });
  if (rounded.length === 0 || settings.precision) return [];
  return [
    `The training data of ${listNames(rounded)} seems to have been float32. Values are compared as they are sent, so one on a threshold can go the other way. Import it with --precision float32 (or --input NAME=float for some columns) to round them first, or with --precision float64.`,
  ];
}

/** What a pickle knows of a model beyond its text. */
export interface LightgbmFacts {
  /** How many of the first rounds are used. */
  rounds?: number;
  /** The categories of the data frame's columns, which early releases left out of the text. */
  frameCategories?: unknown[][];
  /** Whether the user's own objective is known to have left the scores as they are. */
  rawScores?: boolean;
}

/** `file` is the text that Booster.save_model writes. */
export function readLightgbm(
  place: string,
  file: string,
  settings: ConversionSettings,
  facts: LightgbmFacts = {},
): Booster {
  const { rounds = Infinity, frameCategories = [], rawScores } = facts;
  const text = parseLightgbmText(place, file);
  if (text.frameCategories.length === 0) text.frameCategories = frameCategories;
  const { header } = text;
  const outputs = wholeNumber(header, 'num_tree_per_iteration', 1, MAX_CLASSES);
  const trees = text.trees.slice(0, rounds * outputs);
  if (trees.length % outputs !== 0) throw header.damaged(`${trees.length} trees are not whole rounds of ${outputs}`);
  const features = new ConvertedFeatures(wholeNumber(header, 'max_feature_idx', 0) + 1);
  const names = header.strings('feature_names');
  if (names.length !== features.count) throw header.damaged(`it names ${names.length} of ${features.count} features`);

  const findings: string[] = [];
  const [version = ''] = header.strings('version');
  if (!/^v[234]$/.test(version)) findings.push(`format ${quoteValue(version)}: only v2 to v4 are read`);
  const [algorithm = 'custom', ...options] = header.has('objective') ? header.strings('objective') : [];
  const objective = objectiveOf(header, rawScores && algorithm === 'custom' ? 'regression' : algorithm, options);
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
  const inputs = settings.columns ?? names;
  checkColumnNames(inputs, features.count);
  const paired = pairCategories(text, inputs, settings);
  if (!paired) {
    findings.push(
      'pandas_categorical: the file does not say which features these categories belong to; add --input NAME=string for each that was a category, or NAME=double for each that was not, or give training data with --sample',
    );
  }
  if (!objective || !paired || findings.length > 0) throw unsupportedModel(findings);

  const { categories, guards, warnings } = paired;
  const forest = {
    features,
    base: new Array(outputs).fill(0),
    trees: trees.map((tree, at) => readLightgbmTree(tree, at % outputs, features, settings.precision === 'float32')),
    divisor: header.has('average_output') ? trees.length / outputs : undefined,
  };
  return {
    source: 'lightgbm',
    algorithm,
    objective,
    features: features.count,
    names: categories.size === 0 && names.every((name, at) => name === `Column_${at}`) ? undefined : names,
    encodings: new Map([...categories].map(([at, list]) => [at, { kind: 'codes', names: list, unseen: 'missing' }])),
    guards,
    outputs,
    marginStages: (input, output) => treeStages(forest, input, output),
    notes: [],
    warnings: [...warnings, ...precisionWarnings(header, inputs, settings)],
  };
}
