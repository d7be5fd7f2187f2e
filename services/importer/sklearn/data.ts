import type { Scalar } from '../../../shared/model/frame/types.ts';
import { misfit, tooLarge } from '../problems.ts';

/** What an imputer puts in place of `missing`, which is NaN unless stated. */
export interface Fill {
  value: Scalar;
  missing?: Scalar;
}

/** One column of what a step is given. */
export interface Feature {
  /** The plan's column that holds it: a number, text, an input of a type not yet known, or a vector. */
  column: string;
  /** Its place in `column`, if that is a vector. */
  position?: number;
  /** Its name in a data frame. */
  name?: string;
  /** The one input that it was made from, for messages. */
  origin?: string;
  /** An imputation that waits for the next step, which shows whether the column holds numbers or categories. */
  fill?: Fill;
  /** In sparse data, its zeros are stored all the same. XGBoost tells those from the absent ones. */
  storesZero?: boolean;
}

/** The `X` that passes from step to step. */
export interface Data {
  /** Empty for a model's input until a step shows its shape: see `Plan.fitted`. */
  features: Feature[];
  /** Set where steps choose their columns by name. A name that it lacks becomes an input of the model. */
  frame?: ReadonlyMap<string, Feature>;
  /** Names that `frame` lacks are other columns, even if there are as many of them as of `features`. */
  exactNames?: boolean;
  /** scikit-learn would hold it as a SciPy matrix, in which zeros are absent. */
  sparse?: boolean;
  /** scikit-learn would hold it as float32. */
  float32?: boolean;
}

/** The plan's columns that hold what a predictor gives. Whatever nothing reads is left out of the bundle. */
export interface Outputs {
  /** The class that the bundle is said to hold. `Plan.predict` fills in the estimator's own. */
  algorithm?: string;
  /** The library that the bundle is said to come from, if not scikit-learn. */
  source?: string;
  /** `predict`: a number, which for a classifier is an index into `classes`. */
  prediction: string;
  /** Absent for regression. */
  classes?: Scalar[];
  /** `predict_proba`: a vector with an element for each class. */
  probability?: string;
  /** `decision_function`: a vector, of one element for two classes. */
  decision?: string;
  /** Some of the original's arithmetic is float32, so it can be matched only to about 1e-5. */
  float32?: boolean;
}

/** The features at `positions`, in that order. */
export function pick({ features, sparse, float32 }: Data, positions: readonly number[]): Data {
  const stray = positions.find((position) => features[position] === undefined);
  if (stray !== undefined) throw misfit(`It takes column ${stray}, and is given ${features.length} columns.`);
  return { features: positions.map((position) => features[position]), sparse, float32 };
}

const MAX_FEATURES = 2 ** 22;

/** Side by side, as `hstack` puts them. */
export function join(parts: readonly Data[]): Data {
  const size = parts.reduce((sum, { features }) => sum + features.length, 0);
  if (size > MAX_FEATURES) throw tooLarge(`It would make ${size} features; the limit is ${MAX_FEATURES}.`);
  return {
    features: parts.flatMap(({ features, sparse }) =>
      sparse ? features : features.map((feature) => ({ ...feature, storesZero: false })),
    ),
    sparse: parts.some(({ sparse }) => sparse),
    float32: parts.length > 0 && parts.every(({ float32 }) => float32),
  };
}

export function inputFeature(name: string): Feature {
  return { column: name, name, origin: name };
}

export function vectorFeatures(column: string, size: number, origin?: string): Feature[] {
  return Array.from({ length: size }, (_, position) => ({ column, position, origin }));
}
