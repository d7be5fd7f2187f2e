import { invalid } from '../../../shared/base/errors.ts';
import type { BundleDraft } from '../../../shared/model/bundle/types.ts';
import { type Field, isNumberType } from '../../../shared/model/frame/types.ts';
import type { ModelOutput } from '../../../shared/model/pipeline/types.ts';
import type { CodesStage } from '../../../shared/model/stages/imported/codes.ts';
import type { Stage } from '../../../shared/model/stages/index.ts';
import type { ResponseStage } from '../../../shared/model/stages/predictors/response.ts';
import type { LinkStage } from '../../../shared/model/stages/specs.ts';
import type { ElementRule } from '../../../shared/model/stages/transforms/element.ts';
import type { Tree } from '../../../shared/model/trees/tree.ts';
import type { ConversionSettings } from '../conversion.ts';
import { classIndices, statedClasses } from '../plan/classes.ts';
import { checkColumnNames, checkInputSize } from '../plan/inputs.ts';
import { misfit } from '../problems.ts';

/** How a booster's margins become its answer. */
export type Objective =
  | { task: 'regression'; response?: ResponseStage['function'] }
  | { task: 'binary'; scale?: number; hard?: true }
  | { task: 'multiclass'; link: LinkStage['function']; scale?: number };

export type CategoryNames = string[] | number[] | boolean[];

/** Features that splits test only after a conversion. Each gets a position after the model's own features. */
export class ConvertedFeatures {
  readonly count: number;
  readonly added = new Map<string, { position: number; rule: ElementRule; at: number }>();

  constructor(count: number) {
    this.count = count;
  }

  positionOf(position: number, rule: ElementRule): number {
    const key = `${rule}:${position}`;
    const entry = this.added.get(key) ?? { position, rule, at: this.count + this.added.size };
    this.added.set(key, entry);
    return entry.at;
  }
}

/** An XGBoost or LightGBM model, read into the terms they share. */
export interface Booster {
  source: 'xgboost' | 'lightgbm';
  algorithm: string;
  objective: Objective;
  features: ConvertedFeatures;
  /** Absent where the library made them up. */
  names?: string[];
  /** The categories of data-frame columns, by feature; a feature's value is a position in its list. */
  categories: Map<number, CategoryNames>;
  unseen: CodesStage['unseen'];
  base: number[];
  trees: Tree[];
  /** What the margins are divided by. */
  divisor?: number;
  labels?: CategoryNames;
}

/** Inner columns have a prefix that keeps them apart from the user's. */
const [FEATURES, MARGIN, PROBABILITY, PREDICTION] = ['features', 'margin', 'probability', 'prediction'].map(
  (name) => `model:${name}`,
);

function namedInput(booster: Booster, name: string, position: number, stated?: Field): [Field, CodesStage?] {
  const names = booster.categories.get(position) ?? [];
  const kind = typeof names[0];
  if (names.length === 0 || (kind === 'string' && stated && isNumberType(stated.type))) {
    if (stated && !isNumberType(stated.type))
      throw misfit(`The model holds no category names for "${name}", so it takes a number.`);
    return [stated ?? { name, type: 'double' }];
  }
  const field: Field = stated ?? {
    name,
    type: kind === 'number' ? 'double' : kind === 'boolean' ? 'boolean' : 'string',
  };
  const labels = field.type === 'string' ? names.map(String) : names.map(Number);
  return [field, { type: 'codes', input: name, output: `${name}:code`, labels, unseen: booster.unseen }];
}

function inputStages(
  booster: Booster,
  settings: ConversionSettings,
): { inputs: Field[]; codes: Stage[]; vector: string[] } {
  const { count } = booster.features;
  checkInputSize('features', count);
  const madeUp = booster.categories.size > 0 ? classIndices(count).map((position) => `f${position}`) : undefined;
  const names = settings.columns ?? booster.names ?? madeUp;
  if (!names) return { inputs: [{ name: 'features', type: 'vector', size: count }], codes: [], vector: ['features'] };
  checkColumnNames(names, count);
  const named = names.map((name, position) =>
    namedInput(
      booster,
      name,
      position,
      settings.inputs?.find((field) => field.name === name),
    ),
  );
  return {
    inputs: named.map(([field]) => field),
    codes: named.flatMap(([, codes]) => codes ?? []),
    vector: named.map(([field, codes]) => codes?.output ?? field.name),
  };
}

function marginStages({ features, base, trees, divisor }: Booster, vector: string[]): Stage[] {
  const stages: Stage[] = [{ type: 'assembler', inputs: vector, output: FEATURES, invalid: 'keep' }];
  for (const [key, { position, rule }] of features.added) {
    stages.push({ type: 'element', input: FEATURES, output: `model:${key}`, position, rule });
  }
  const converted = [...features.added.keys()].map((key) => `model:${key}`);
  if (converted.length > 0)
    stages.push({ type: 'assembler', inputs: [FEATURES, ...converted], output: FEATURES, invalid: 'keep' });
  const ensemble = { features: features.count + converted.length, base, leafSize: 1, trees };
  stages.push({ type: 'trees', input: FEATURES, output: MARGIN, ensemble });
  if (divisor) stages.push({ type: 'link', input: MARGIN, output: MARGIN, function: 'identity', divisor });
  return stages;
}

function answerStages(
  { objective, base, labels }: Booster,
  { classes: stated }: ConversionSettings,
): [Stage[], ModelOutput] {
  if (objective.task === 'regression') {
    if (stated) throw invalid('invalid_classes', 'This is a regression model, which has no classes.');
    const { response } = objective;
    const stages: Stage[] = response ? [{ type: 'response', input: MARGIN, output: MARGIN, function: response }] : [];
    return [stages, { task: 'regression', prediction: MARGIN }];
  }
  const binary = objective.task === 'binary';
  const count = binary ? 2 : base.length;
  const classes = stated ? statedClasses(stated, count) : labels?.length === count ? labels : classIndices(count);
  return [
    [
      {
        type: 'link',
        input: MARGIN,
        output: PROBABILITY,
        function: binary ? 'logistic' : objective.link,
        scale: objective.scale,
      },
      { type: 'decision', input: MARGIN, output: PREDICTION, cut: binary ? 0 : undefined },
    ],
    {
      task: 'classification',
      classes,
      prediction: PREDICTION,
      probability: binary && objective.hard ? undefined : PROBABILITY,
    },
  ];
}

export function boosterDraft(booster: Booster, settings: ConversionSettings): BundleDraft {
  const { inputs, codes, vector } = inputStages(booster, settings);
  const [answer, output] = answerStages(booster, settings);
  return {
    inputs,
    parts: [
      { name: 'indexer', stages: codes },
      {
        name: output.task === 'regression' ? 'regressor' : 'classifier',
        stages: [...marginStages(booster, vector), ...answer],
      },
    ],
    output,
    info: { source: booster.source, algorithm: booster.algorithm },
  };
}
