import type { BundleDraft, BundleInfo } from '../../shared/model/bundle/types.ts';
import { columnsOf } from '../../shared/model/expressions/tree.ts';
import type { Field, Scalar } from '../../shared/model/frame/types.ts';
import type { DeriveStage } from '../../shared/model/stages/derive.ts';
import type { Conversion } from './conversion.ts';
import { type ConvertOptions, convertModel } from './convert.ts';
import { misfit } from './problems.ts';

/** What the trainer knows about a pipeline that it had Spark fit. */
export interface FittedPipeline extends Pick<ConvertOptions, 'maxBytes' | 'progress' | 'signal' | 'env'> {
  /** The fields that callers send. */
  inputs: Field[];
  /** Run ahead of the pipeline, which may read what they write. */
  derive?: DeriveStage[];
  /** The value of each class, by index. */
  classes?: Scalar[];
  keep?: string[];
  /** Replaces what the saved model says of itself. */
  info?: Partial<BundleInfo>;
}

/** A draft of a saved PipelineModel whose columns are all known, so that no type is guessed. */
export async function draftFromSpark(location: string, fitted: FittedPipeline): Promise<Conversion> {
  const { inputs, derive = [], keep, info, ...options } = fitted;
  const derived = derive.map(({ output, expression }): Field => ({ name: output, type: expression.type }));
  const columns = [...inputs, ...derived];
  const { draft, notes } = await convertModel(location, { ...options, inputs: columns });
  const read = [...draft.inputs.map(({ name }) => name), ...derive.flatMap(({ expression }) => columnsOf(expression))];
  const unknown = read.find((name) => !columns.some((column) => column.name === name));
  if (unknown !== undefined) throw misfit(`The pipeline reads "${unknown}", which is neither an input nor derived.`);
  const parts: BundleDraft['parts'] = [{ name: 'derive', stages: derive }, ...draft.parts];
  const { source, algorithm } = draft.info;
  return { draft: { ...draft, inputs, keep, parts, info: { source, algorithm, ...info } }, notes };
}
