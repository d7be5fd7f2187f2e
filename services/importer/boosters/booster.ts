import type { Scalar } from '../../../shared/model/frame/types.ts';
import type { CategoryHashStage } from '../../../shared/model/stages/imported/category-hash.ts';
import type { CodesStage } from '../../../shared/model/stages/imported/codes.ts';
import type { ConflictStage } from '../../../shared/model/stages/imported/conflict.ts';
import type { Stage } from '../../../shared/model/stages/index.ts';
import type { ResponseStage } from '../../../shared/model/stages/predictors/response.ts';
import type { LinkStage } from '../../../shared/model/stages/specs.ts';
import type { Remarks } from '../conversion.ts';

/** How a booster's margins become its answer. `cut` is the margin above which the second class is chosen. */
export type Objective =
  | { task: 'regression'; response?: ResponseStage['function'] }
  | { task: 'binary'; scale?: number; hard?: true; cut?: number }
  | { task: 'multiclass'; link: LinkStage['function']; scale?: number };

export type CategoryNames = string[] | number[] | boolean[];

/**
 * How a category becomes the number that the trees test: its position among `names`, or CatBoost's hash of it. For a
 * hash, `numeric` says whether the categories are whole numbers, if the model shows that.
 */
export type Encoding =
  | { kind: 'codes'; names: CategoryNames; unseen: CodesStage['unseen'] }
  | ({ kind: 'hash'; numeric?: boolean } & Pick<CategoryHashStage, 'known' | 'complete'>);

/** An XGBoost, LightGBM or CatBoost model, read into the terms they share. */
export interface Booster extends Remarks {
  source: 'xgboost' | 'lightgbm' | 'catboost';
  algorithm: string;
  objective: Objective;
  features: number;
  /** Absent where the library made them up. */
  names?: string[];
  /** By feature. */
  encodings: Map<number, Encoding>;
  /** Guards, which read the inputs by name. */
  guards?: ConflictStage[];
  /** How many margins it gives. */
  outputs: number;
  labels?: Scalar[];
  /** Stages from a vector of the encoded features to the margins. Their other columns are named after `output`. */
  marginStages(input: string, output: string): Stage[];
}

/** What a feature is called in options and messages, and as an input when the model has no names. */
export function featureName(names: readonly string[] | undefined, position: number): string {
  return names?.[position] ?? `f${position}`;
}

const NAMES_SHOWN = 8;

export function listNames(names: readonly string[]): string {
  const shown = names.slice(0, NAMES_SHOWN).map((name) => `"${name}"`);
  return shown.join(', ') + (names.length > NAMES_SHOWN ? ` and ${names.length - NAMES_SHOWN} more` : '');
}

export function classCount({ objective, outputs }: Booster): number {
  return objective.task === 'binary' ? 2 : outputs;
}

export interface AnswerColumns {
  margin: string;
  probability: string;
  prediction: string;
}

/** Stages from the margins to the answer. A regression's answer replaces its margin. */
export function answerStages(objective: Objective, { margin, probability, prediction }: AnswerColumns): Stage[] {
  if (objective.task === 'regression') {
    const { response } = objective;
    return response ? [{ type: 'response', input: margin, output: margin, function: response }] : [];
  }
  const binary = objective.task === 'binary';
  const link = binary ? 'logistic' : objective.link;
  return [
    { type: 'link', input: margin, output: probability, function: link, scale: objective.scale },
    // Margins that differ in their last digit can give equal probabilities, of which the libraries take the first.
    {
      type: 'decision',
      input: link === 'softmax' ? probability : margin,
      output: prediction,
      cut: binary ? (objective.cut ?? 0) : undefined,
    },
  ];
}
