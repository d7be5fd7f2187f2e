import { invalid } from '../../../shared/base/errors.ts';
import { type Block, reserve, sparseBlock } from '../../../shared/model/execution/vector.ts';
import type { Field } from '../../../shared/model/frame/types.ts';
import { compileTransform } from '../../../shared/model/pipeline/transform.ts';
import type { Stage } from '../../../shared/model/stages/index.ts';
import type { Dataset } from '../data/dataset.ts';
import { batchesOf, pickNumbers, type RowList } from '../data/rows.ts';
import { fitWeights } from '../evaluation/class-weights.ts';
import type { TrainingSet } from '../learners/index.ts';
import type { FeatureStages } from './stages.ts';

/** A block with room for every row, and how to fill a stretch of it from the stage's own buffer. */
interface Collector {
  block: Block;
  collect(start: number, rows: number): void;
}

function collectorOf(source: Block, total: number): Collector {
  if (source.kind !== 'sparse') {
    const perRow = source.kind === 'dense' ? source.width : 1;
    // Shared, so that the learners' threads can read it where it is.
    const values = new Float64Array(new SharedArrayBuffer(total * perRow * 8));
    return {
      block: { ...source, values },
      collect: (start, rows) => values.set(source.values.subarray(0, rows * perRow), start * perRow),
    };
  }
  const block = sparseBlock(source.width, total);
  return {
    block,
    collect(start, rows) {
      const [before, entries] = [block.offsets[start], source.offsets[rows]];
      reserve(block, before + entries);
      block.indices.set(source.indices.subarray(0, entries), before);
      block.values.set(source.values.subarray(0, entries), before);
      for (let row = 1; row <= rows; row++) block.offsets[start + row] = before + source.offsets[row];
    },
  };
}

export function featureFields({ features }: Dataset): Field[] {
  return [...features.columns].map(([name, { type }]) => ({ name, type }));
}

function stageList({ parts, joining }: FeatureStages): Stage[] {
  return [...parts.flatMap((part) => part.stages), ...joining];
}

/** Runs the fitted stages over `rows`. Each block is named after the term it belongs to. */
export function buildTrainingSet(data: Dataset, stages: FeatureStages, rows: RowList): TrainingSet {
  const transform = compileTransform(featureFields(data), stageList(stages));
  const blocks = stages.termColumns.map((column) => transform.scope.vector(column).blocks);
  const collectors = blocks.flat().map((block) => collectorOf(block, rows.length));
  for (const { start, batch } of batchesOf(data.features, rows)) {
    const [problem] = transform.run(batch, (offset, count) => {
      for (const { collect } of collectors) collect(start + offset, count);
    }).problems;
    if (!problem) continue;
    const message = `A training row has no value for "${problem.column}", and features.handleInvalid is error.`;
    throw invalid('missing_value', `${message} Filter such rows in \`prepare\`, or set it to keep.`, [
      { column: problem.column, message },
    ]);
  }
  return {
    rows: rows.length,
    features: collectors.map(({ block }) => block),
    names: blocks.flatMap((own, term) => own.map(() => data.plan.terms[term].name)),
    labels: pickNumbers(data.labels, rows),
    classes: data.task.task === 'classification' ? data.task.classes.length : undefined,
    weights: fitWeights(data, rows),
    time: data.split.byTime ? pickNumbers(data.split.keys, rows) : undefined,
    groups: data.by.length > 0 ? pickNumbers(data.split.keys, rows) : undefined,
  };
}
