import { invalid, quoteValue } from '../../../shared/base/errors.ts';
import { didYouMean } from '../../../shared/base/suggest.ts';
import type { Scalar } from '../../../shared/model/frame/types.ts';
import type { ConversionSettings } from '../conversion.ts';
import type { Sample } from '../sample.ts';
import type { CategoryNames } from './booster.ts';

/** Text that pandas.read_csv takes for a missing value, and that is a category in a frame made any other way. */
const MAYBE_MISSING = /^(#N\/A|#NA|<NA>|N\/A|n\/a|NA|NULL|null|-?NaN|-?nan|None)$/;

/** A list that mixes types is matched as text. */
export function categoryNames(values: readonly unknown[]): CategoryNames {
  const plain = values.every(Number.isFinite) || values.every((value) => typeof value === 'boolean');
  return plain ? (values as CategoryNames) : values.map(String);
}

/** What --categories states, by feature. The list is empty for `NAME=codes`, which says that callers send the codes. */
export function statedCategories(names: readonly string[], settings: ConversionSettings): Map<number, CategoryNames> {
  return new Map(
    Object.entries(settings.categories ?? {}).map(([name, values]) => {
      // LightGBM saves a name with an underscore for each space.
      const position = names.includes(name) ? names.indexOf(name) : names.indexOf(name.replaceAll(' ', '_'));
      if (position < 0)
        throw invalid('invalid_categories', `The model has no feature "${name}".${didYouMean(name, names)}`);
      if (values.length === 0 || new Set(values.map(String)).size < values.length)
        throw invalid('invalid_categories', `--categories must give each category of "${name}" once.`);
      if (values.length === 1 && values[0] === 'codes') return [position, []];
      const list = categoryNames(values);
      if (
        typeof list[0] === 'string' &&
        settings.inputs?.some((field) => field.name === name && field.type !== 'string')
      )
        throw invalid('invalid_categories', `The categories of "${name}" are text, so its type must be string.`);
      return [position, list];
    }),
  );
}

/** Python orders text by code point, as UTF-8 bytes are ordered. */
function ascending(a: Scalar, b: Scalar): number {
  return typeof a === 'string' ? Buffer.compare(Buffer.from(a), Buffer.from(String(b))) : Number(a) - Number(b);
}

/** A column's categories as pandas' astype("category") orders them. */
export function sampledCategories(sample: Sample, name: string): CategoryNames {
  const refuse = (problem: string): Error =>
    invalid('invalid_sample', `${problem} State its categories with --categories ${name}=a,b,c.`);
  const column = sample.get(name);
  if (!column) throw refuse(`The sample has no column "${name}".${didYouMean(name, sample.keys())}`);
  if (!column.distinct?.size) throw refuse(`"${name}" has no values in the sample, or too many.`);
  const values = [...column.distinct].sort(ascending);
  const doubtful = values.find((value) => typeof value === 'string' && MAYBE_MISSING.test(value));
  if (doubtful !== undefined)
    throw refuse(`"${name}" holds ${quoteValue(doubtful)}, which may have been a category or a missing value.`);
  return categoryNames(values);
}

/** `largest` is the largest code that the model is known to have met. */
export function checkEnoughCategories(name: string, categories: CategoryNames, largest: number): void {
  if (largest < categories.length) return;
  throw invalid(
    'invalid_categories',
    `The model was trained on at least ${largest + 1} categories of "${name}", and ${categories.length} were given. Give them all, since one that is left out shifts the codes of the rest.`,
  );
}
