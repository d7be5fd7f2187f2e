import { quoteValue } from '../../../../shared/base/errors.ts';
import { parseDate, parseTimestamp } from '../../../../shared/model/frame/time.ts';
import { type FieldType, isNumberType, type NumberType } from '../../../../shared/model/frame/types.ts';
import { Fields } from '../../fields.ts';
import type { Builder } from '../../plan/builder.ts';
import { UNKNOWN_LABEL } from '../../plan/classes.ts';
import { numberColumn } from '../../plan/column.ts';
import { misfit, Unsupported } from '../../problems.ts';
import { type ColumnPair, invalidHandling, perColumn } from '../column-steps.ts';
import type { SavedStage } from '../saved-stage.ts';

const JAVA_INTEGER = /^(0|-?[1-9]\d*)$/;
const JAVA_DOUBLE = /^-?((0|[1-9]\d{0,6})\.(0|\d*[1-9])|[1-9]\.(0|\d*[1-9])E-?[1-9]\d*)$/;

/** Spark indexes a number by the way Java prints it, so labels that all look so came from a number column. */
export function typeOfLabels(labels: readonly string[]): FieldType {
  if (labels.length === 0 || new Set(labels.map(Number)).size < labels.length) return 'string';
  if (labels.every((label) => JAVA_INTEGER.test(label) && Number.isSafeInteger(Number(label)))) return 'integer';
  return labels.every((label) => JAVA_DOUBLE.test(label)) ? 'double' : 'string';
}

const LABEL_READERS: Record<NumberType, (label: string) => number> = {
  double: Number,
  integer: Number,
  float: (label) => Math.fround(Number(label)),
  boolean: (label) => (label === 'true' ? 1 : label === 'false' ? 0 : Number.NaN),
  date: parseDate,
  timestamp: parseTimestamp,
};

function storedLabels(labels: string[], type: FieldType, input: string): string[] | number[] {
  if (!isNumberType(type)) return labels;
  const numbers = labels.map((label) => (label.trim() === '' ? Number.NaN : LABEL_READERS[type](label)));
  const stray = labels.find((_, at) => !Number.isFinite(numbers[at]));
  if (stray !== undefined) throw misfit(`"${input}" is of type ${type}, but has the label ${quoteValue(stray)}.`);
  if (new Set(numbers).size < labels.length) throw new Unsupported(`two labels of "${input}" are the same number`);
  return numbers;
}

async function readLabels(saved: SavedStage, { index }: ColumnPair): Promise<string[]> {
  const data = await saved.data();
  if (!data.has('labelsArray')) return data.strings('labels');
  return new Fields(data.place, { labels: data.list('labelsArray')[index] }).strings('labels');
}

async function translateIndexer(saved: SavedStage, builder: Builder, pair: ColumnPair): Promise<void> {
  const { input, output } = pair;
  const labels = await readLabels(saved, pair);
  const likely = typeOfLabels(labels);
  const column = builder.column(input);
  if (column.type === 'double' && column.typeFrom !== undefined && likely !== 'double') {
    if (likely === 'integer' || column.typeFrom === input) builder.correctGuess(column, likely);
  }
  const { type = likely } = column;
  builder.typed(input, type === 'vector' || type === 'tokens' ? 'string' : type);
  if (likely === 'double' && column.typeFrom !== undefined) builder.shownDoubles.add(column.typeFrom);
  const invalid = invalidHandling(saved);
  const all = invalid === 'keep' ? [...labels, UNKNOWN_LABEL] : labels;
  builder.add(
    { type: 'indexer', input, output, labels: storedLabels(labels, type, input), invalid },
    numberColumn(output, { categories: all.length, labels: all, neverNull: true }),
  );
}

export const stringIndexer = perColumn('indexer', translateIndexer, (saved, pair) => ({
  labelling: { direction: 'to-index', column: pair.output, labels: () => readLabels(saved, pair) },
}));

function givenLabels({ params }: SavedStage): string[] | undefined {
  return params.has('labels') && params.list('labels').length > 0 ? params.strings('labels') : undefined;
}

/** On a model's prediction this only names the classes; it is translated when its text feeds another stage. */
export const indexToString = perColumn(
  'indexer',
  (saved, builder, { input, output }) => {
    const labels = givenLabels(saved) ?? builder.number(input).labels;
    if (!labels)
      throw new Unsupported(`it takes its labels from the metadata of "${input}", which Spark does not save`);
    builder.number(input);
    builder.add({ type: 'labels', input, output, labels }, { name: output, type: 'string', extents: [{ width: 1 }] });
  },
  (saved, { input }) => ({
    labelling: { direction: 'to-label', column: input, labels: async () => givenLabels(saved) },
  }),
);
