import { quoteValue } from '../../../shared/base/errors.ts';
import type { Scalar } from '../../../shared/model/frame/types.ts';
import type { IndexerStage } from '../../../shared/model/stages/specs.ts';
import { counted, figure } from '../../../shared/report/format.ts';
import { identifier } from '../../../shared/table/index.ts';
import { isNearlyUnique, numberedIdentifier } from '../auto/identifiers.ts';
import { looksLikeNumber } from '../auto/number-text.ts';
import { isPresent, summarizeColumn } from '../auto/summary.ts';
import type { Dataset } from '../data/dataset.ts';
import type { ValueColumn } from '../data/order.ts';
import { parseFormula } from '../pipeline/formula.ts';
import { columnsOfKind } from '../plan/terms.ts';
import { isPlainName } from '../plan/wanted.ts';
import type { FeatureStages } from './stages.ts';

/** Up to this many different numbers make good categories. */
const MAX_NUMBER_CATEGORIES = 30;
const MOSTLY = 0.8;
/** A counter shows in its first rows. */
const COUNTER_ROWS = 20_000;

function wayOut({ pipeline }: Dataset, name: string): string {
  if (pipeline.features.formula === undefined) return 'Take it out of the features.';
  return `Take it out of the formula with "- ${isPlainName(name) ? name : `\`${name}\``}".`;
}

/** Whole numbers are left alone: postcodes and product numbers are categories. */
function amountsAsCategories({ input, labels }: IndexerStage): string | undefined {
  if (labels.length <= MAX_NUMBER_CATEGORIES) return undefined;
  const numbers = labels.map(String).filter(looksLikeNumber);
  const amounts = numbers.filter((text) => /[^\d-]/.test(text));
  if (numbers.length < labels.length * MOSTLY || amounts.length < numbers.length / 2) return undefined;
  return (
    `"${input}" looks like numbers, such as ${quoteValue(amounts[0])}, but is used as ${figure(labels.length)} categories. ` +
    'List it under features.numeric, or give it the type double under data.columns.'
  );
}

function identifierAsCategory(data: Dataset, { input, labels }: IndexerStage): string | undefined {
  const { values } = data.features.columns.get(input) as ValueColumn;
  const present = data.split.train.reduce((count, row) => count + Number(isPresent(values[row])), 0);
  if (!isNearlyUnique({ present, distinct: labels.length })) return undefined;
  return (
    `"${input}" has ${figure(labels.length)} different values in ${counted(present, 'training row')}, as an identifier does. ` +
    `A model can memorise it, and then fails on new rows. ${wayOut(data, input)}`
  );
}

/** Ways for two texts to differ, mildest first, each with what removes the difference here and in SQL. */
const DIFFERENCES: [how: string, fold: (text: string) => string, sql: (name: string) => string][] = [
  ['letter case', (text) => text.toLowerCase(), (name) => `lower(${name})`],
  ['Unicode form', (text) => text.normalize('NFC').toLowerCase(), (name) => `lower(strip_accents(${name}))`],
  ['spaces', foldAll, (name) => `lower(regexp_replace(${name}, '[\\s\\pZ]', '', 'g'))`],
];

function foldAll(text: string): string {
  return text.normalize('NFC').toLowerCase().replace(/\s+/g, ' ').trim();
}

function nearDuplicates(subject: string, name: string, values: readonly Scalar[]): string | undefined {
  const first = new Map<string, string>();
  const pairs: [string, string][] = [];
  for (const value of values) {
    if (typeof value !== 'string') return undefined;
    const key = foldAll(value);
    const earlier = first.get(key);
    if (earlier === undefined) first.set(key, value);
    else pairs.push([earlier, value]);
  }
  if (pairs.length === 0) return undefined;
  const [[a, b]] = pairs;
  const [how, , sql] = DIFFERENCES.find(([, fold]) => fold(a) === fold(b)) ?? DIFFERENCES[0];
  const more = pairs.length > 1 ? ` (and ${counted(pairs.length - 1, 'more such pair')})` : '';
  return (
    `${subject} ${quoteValue(a)} and ${quoteValue(b)}, which differ only in ${how}${more}. ` +
    `If they mean the same, use ${sql(name)} in its place.`
  );
}

function categoryWarning(data: Dataset, stage: IndexerStage): string | undefined {
  const { input, labels } = stage;
  return (
    amountsAsCategories(stage) ??
    identifierAsCategory(data, stage) ??
    nearDuplicates(`"${input}" has the categories`, identifier(input), labels)
  );
}

/** Only for numbers that a formula's `.` swept in. One that the pipeline names was meant. */
function sweptCounters(data: Dataset): string[] {
  const { formula } = data.pipeline.features;
  const parsed = formula === undefined ? undefined : parseFormula(formula);
  if (!parsed?.usesDot) return [];
  const named = new Set(parsed.named.map((name) => name.toLowerCase()));
  const all = [...data.inputs.columns.keys(), data.plan.label.text];
  return columnsOfKind(data.plan.terms, 'numeric').flatMap(({ name, type, derived }) => {
    if (derived || type !== 'integer' || named.has(name.toLowerCase())) return [];
    const values = data.features.columns.get(name) as ValueColumn;
    const what = numberedIdentifier(summarizeColumn(name, values, Math.min(data.features.rows, COUNTER_ROWS)), all);
    if (!what) return [];
    return `"${name}" looks like ${what}, but is a feature, so every request must give it. ${wayOut(data, name)}`;
  });
}

/** Features that will make a poor model, though they are what the pipeline asks for. `notes` are the reader's. */
export function featureWarnings(data: Dataset, { parts, empty }: FeatureStages, notes: readonly string[]): string[] {
  const indexers = parts.flatMap(({ stages }) => stages).filter((stage) => stage.type === 'indexer');
  const isNoted = (name: string): boolean =>
    notes.some((note) => note.startsWith(`Column "${name}" looks like numbers`));
  const classes = data.task.task === 'classification' ? data.task.classes : [];
  return [
    nearDuplicates('The label has the classes', data.plan.label.text, classes),
    ...empty.map((name) => `"${name}" is missing in every training row, so it has no effect.`),
    ...sweptCounters(data),
    ...indexers.filter(({ input }) => !isNoted(input)).map((stage) => categoryWarning(data, stage)),
  ].filter((warning) => warning !== undefined);
}
