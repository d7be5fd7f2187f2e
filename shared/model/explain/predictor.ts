// Finds the stage that is to be explained, and how its sums become the model's raw output.
import { type ForesailError, invalid } from '../../base/errors.ts';
import { readRow } from '../execution/vector.ts';
import { allocateColumn, type Field, type MatrixColumn } from '../frame/types.ts';
import type { ModelSpec } from '../pipeline/model.ts';
import { compileTransform } from '../pipeline/transform.ts';
import type { Scale } from '../pipeline/types.ts';
import { definitionOf, outputOf, type Stage } from '../stages/index.ts';
import type { LinearStage, TreesStage } from '../stages/specs.ts';

export interface Predictor {
  stage: TreesStage | LinearStage;
  /** The stages that make its input. */
  before: Stage[];
  /** Those between it and the link, which only shift, scale and pick its sums. */
  affine: Stage[];
  scale: Scale;
  /** What the link multiplies by first. */
  factor: number;
  /** The link divides by the sum, so each leaf counts as its shares of the classes. */
  votes: boolean;
  /** It scores each of two classes, as naive Bayes does, and only the difference bears on the answer. */
  difference: boolean;
}

/** Stages that are a model of their own, so that what follows them only combines models. */
const MODELS: Stage['type'][] = ['trees', 'kernel-machine', 'gaussian', 'neighbors'];
/** Their last step is linear, but it is not all of the model. */
const COMPOSITE = /MLP|Multilayer|Voting|Stacking|Bagging|AdaBoost|OneVs|Calibrated|KMeans|Centroid|Quadratic/;

export function unexplainable(algorithm: string): ForesailError {
  return invalid(
    'not_explainable',
    `Explanations are for one linear model or one ensemble of trees, and this model is ${algorithm}.`,
  );
}

function isAffine(stage: Stage): boolean {
  if (stage.type === 'link') return stage.function === 'identity';
  if (stage.type === 'response')
    return stage.function === 'identity' && stage.least === undefined && stage.most === undefined;
  if (stage.type === 'element') return stage.rule === undefined;
  return ['linear', 'rescale', 'scaler', 'slicer', 'alias', 'assembler'].includes(stage.type);
}

/** The stages that lead to `column`, first to last, as far back as each reads one column that a stage made. */
function chainTo(stages: readonly Stage[], column: string): Stage[] {
  const chain: Stage[] = [];
  let wanted = column;
  for (const stage of stages.toReversed()) {
    if (outputOf(stage) !== wanted) continue;
    const reads = new Set(definitionOf(stage).reads(stage));
    if (reads.size !== 1) break;
    chain.unshift(stage);
    [wanted] = reads;
    if (stage.type === 'trees') break;
  }
  return chain;
}

/** A linear stage that only picks and mirrors another's outputs, such as one margin into two. */
const picks = (stage: Stage): boolean =>
  stage.type === 'linear' && stage.weights.every(({ values }) => values.length <= 1);

const SCALES: Record<string, Scale> = {
  logistic: 'log-odds',
  sigmoid: 'log-odds',
  softmax: 'logit',
  exp: 'log',
  normalize: 'probability',
};

/** Throws for a model that is not one linear model or one ensemble. */
export function findPredictor({ stages, output }: ModelSpec, algorithm: string): Predictor {
  const probability = output.task === 'classification' ? output.probability : undefined;
  const chain = chainTo(stages, probability ?? output.prediction);
  const linear = chain.filter((stage) => stage.type === 'linear');
  const stage = chain.find((each) => each.type === 'trees') ?? linear.findLast((each, at) => at === 0 || !picks(each));
  const before = stage ? stages.slice(0, stages.indexOf(stage)) : [];
  const composite = stage?.type === 'linear' && COMPOSITE.test(algorithm);
  if (!stage || composite) throw unexplainable(algorithm);
  if (before.some(({ type }) => MODELS.includes(type))) throw unexplainable(`${algorithm}, made of several models`);

  const after = chain.slice(chain.indexOf(stage) + 1);
  const end = after.findIndex((each) => !isAffine(each));
  const link: Stage | undefined = after[end];
  const name =
    link?.type === 'proportions'
      ? 'normalize'
      : link?.type === 'link' || link?.type === 'response'
        ? link.function
        : '';
  const votes = name === 'normalize';
  if (votes && stage.type !== 'trees') throw unexplainable(algorithm);
  const twoClasses = output.task === 'classification' && output.classes.length === 2;
  const difference = name === 'softmax' && twoClasses && stage.type === 'linear' && stage.weights.length === 2;
  const plain = output.task === 'regression' ? 'prediction' : probability ? 'probability' : 'margin';
  return {
    stage,
    before,
    affine: link ? after.slice(0, end) : after,
    scale: difference ? 'log-odds' : link ? (SCALES[name] ?? 'margin') : plain,
    factor: link?.type === 'link' && !votes ? (link.scale ?? 1) / (link.divisor ?? 1) : 1,
    votes,
    difference,
  };
}

/** One raw output as a sum of the predictor's. */
export interface Combination {
  weights: number[];
  offset: number;
}

/** Runs the affine stages on zero and on each unit vector, which tells what they do whichever they are. */
export function combinationsOf({ stage, affine, factor, difference }: Predictor): Combination[] {
  const size = stage.type === 'trees' ? stage.ensemble.base.length : stage.weights.length;
  const field: Field = { name: stage.output, type: 'vector', size };
  const units = allocateColumn(field, size + 1) as MatrixColumn;
  for (let at = 0; at < size; at++) units.values[(at + 1) * size + at] = 1;
  const transform = compileTransform([field], affine);
  const result = transform.scope.vector(outputOf(affine.at(-1) ?? stage) as string);
  const images: Float64Array[] = [];
  transform.run({ rows: size + 1, columns: new Map([[field.name, units]]) }, (_, rows) => {
    for (let row = 0; row < rows; row++) readRow(result, row, images[images.push(new Float64Array(result.size)) - 1]);
  });
  const [zero, ...others] = difference ? images.map(([first, second]) => [second - first]) : images;
  return Array.from(zero, (offset, at) => ({
    offset: offset * factor,
    weights: others.map((image) => (image[at] - offset) * factor),
  }));
}
