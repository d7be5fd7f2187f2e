import { quoteValue } from '../../../shared/base/errors.ts';
import type { IndexerStage } from '../../../shared/model/stages/specs.ts';
import { counted, figure } from '../../../shared/report/format.ts';
import { identifier } from '../../../shared/table/index.ts';
import { isNearlyUnique, numberedIdentifier } from '../auto/identifiers.ts';
import { looksLikeNumber } from '../auto/strings.ts';
import { isPresent, summarizeColumn } from '../auto/summary.ts';
import type { Dataset } from '../data/dataset.ts';
import type { ValueColumn } from '../data/order.ts';
import { parseFormula } from '../pipeline/formula.ts';
import { columnsOfKind } from '../plan/terms.ts';
import type { FeatureStages } from './stages.ts';

/** Up to this many different numbers make good categories. */
const MAX_NUMBER_CATEGORIES = 30;
const MOSTLY = 0.9;
/** A counter shows in its first rows. */
const COUNTER_ROWS = 20_000;

function wayOut({ pipeline }: Dataset, name: string): string {
  if (pipeline.features.formula === undefined) return 'Take it out of the features.';
  return `Take it out of the formula with "- ${/^[\p{L}_][\p{L}\p{N}_]*$/u.test(name) ? name : `\`${name}\``}".`;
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

function nearDuplicates({ input, labels }: IndexerStage): string | undefined {
  const first = new Map<string, string>();
  const pairs: [string, string][] = [];
  for (const label of labels) {
    if (typeof label !== 'string') return undefined;
    const key = label.normalize('NFKC').toLowerCase().replace(/\s+/g, ' ').trim();
    const earlier = first.get(key);
    if (earlier === undefined) first.set(key, label);
    else pairs.push([earlier, label]);
  }
  if (pairs.length === 0) return undefined;
  const [[a, b]] = pairs;
  const name = identifier(input);
  const [how, sql] =
    a.toLowerCase() === b.toLowerCase()
      ? ['letter case', `lower(${name})`]
      : a.normalize('NFKC').toLowerCase() === b.normalize('NFKC').toLowerCase()
        ? ['Unicode form', `lower(strip_accents(${name}))`]
        : ['spaces', `lower(replace(${name}, ' ', ''))`];
  const more = pairs.length > 1 ? `, and ${counted(pairs.length - 1, 'more pair')} are as close` : '';
  return (
    `"${input}" has the categories ${quoteValue(a)} and ${quoteValue(b)}, which differ only in ${how}${more}. ` +
    `If they mean the same, derive ${sql} in its place.`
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

/** Features that will make a poor model, though they are what the pipeline asks for. */
export function featureWarnings(data: Dataset, { parts, empty }: FeatureStages): string[] {
  const indexers = parts.flatMap(({ stages }) => stages).filter((stage) => stage.type === 'indexer');
  return [
    ...empty.map((name) => `"${name}" is missing in every training row, so it has no effect.`),
    ...sweptCounters(data),
    ...indexers.flatMap(
      (stage) => amountsAsCategories(stage) ?? identifierAsCategory(data, stage) ?? nearDuplicates(stage) ?? [],
    ),
  ];
}
