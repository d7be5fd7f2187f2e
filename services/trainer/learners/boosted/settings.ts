import { invalid } from '../../../../shared/base/errors.ts';
import type { BoostedTrees } from '../params.ts';
import { levelsOf } from '../trees/stored-features.ts';
import type { TrainingSet } from '../types.ts';

const refuse = (message: string): Error => invalid('invalid_parameter', message);

export function checkSettings(params: BoostedTrees, data: TrainingSet): void {
  const { loss, quantile, thresholds } = params;
  if (params.symmetric && params.randomThresholds)
    throw refuse('Set model.symmetric or model.randomThresholds, not both.');
  if (data.classes && loss) throw refuse(`model.loss ${loss} is for a number, and the label is a class. Leave it out.`);
  if (!data.classes && thresholds) throw refuse('model.thresholds is for classes, and the label is a number.');
  if (loss === 'quantile' && quantile === undefined)
    throw refuse('model.loss quantile needs model.quantile, such as 0.9.');
  if (loss !== 'quantile' && quantile !== undefined) throw refuse('model.quantile needs model.loss to be quantile.');
  if (loss !== 'poisson') return;
  const labels = data.labels.subarray(0, data.rows).filter((_, row) => data.weights?.[row] !== 0);
  const negative = labels.find((label) => label < 0);
  if (negative !== undefined)
    throw invalid('invalid_label', `A label is ${negative}. The Poisson loss needs 0 or more.`);
  if (!labels.some((label) => label > 0))
    throw invalid('invalid_label', 'Every label is 0. The Poisson loss needs one above 0.');
}

/** For each block: 1 if the prediction may only rise with it, −1 if only fall, and otherwise 0. */
export function directionsOf(
  { monotone = {} }: BoostedTrees,
  { features, names = [], classes = 0 }: TrainingSet,
): number[] {
  const directions = features.map(() => 0);
  const numeric = (block: number): boolean =>
    features[block].kind !== 'sparse' && levelsOf(features[block]) === undefined;
  for (const [name, direction] of Object.entries(monotone)) {
    if (classes > 2) throw refuse(`model.monotone is for a number or two classes, and the label has ${classes}.`);
    const blocks = [...names.keys()].filter((block) => names[block] === name);
    if (blocks.length === 0 || !blocks.every(numeric)) {
      const known = [...new Set(names.filter((_, block) => numeric(block)))].join(', ') || 'none';
      throw refuse(`model.monotone names "${name}", which is not a numeric feature. Those are: ${known}.`);
    }
    for (const block of blocks) directions[block] = direction === 'increasing' ? 1 : -1;
  }
  return directions;
}
