import { figure } from '../../../shared/report/format.ts';
import { identifier } from '../../../shared/table/index.ts';
import { vocabularyOf } from '../features/words.ts';
import { type Choice, type Derived, leftOut, lettersOf } from './choice.ts';
import { isNearlyUnique, UNIQUE_KEY_SHARE } from './identifiers.ts';
import { namesKey, namesPlace, namesSerial } from './names.ts';
import { chooseForNumberText } from './number-text.ts';
import { type ColumnSummary, shareOf, textsOf } from './summary.ts';

/** Past this many, a category's words or parts may say more than the whole does. */
const MANY_VALUES = 50;
/** With this many different values for each row, too few recur to be learnt as categories. */
const UNIQUE_TEXT_SHARE = 0.9;
const MOSTLY = 0.9;

/** A word beside a separator, a word between slashes, or a run of a script that has no spaces. */
const PHRASE = /\p{L}{2}.*[\s|,;]|[\s|,;].*\p{L}{2}|\/[^/]*\p{L}{3}[^/]*\/|[\u3040-\u9fff]{4}/u;
/** The pattern takes quadratic time, so it sees only so many characters. */
const PHRASE_START = 100;

/** The letters and the last number of a code such as "C85" or "PC 17599", where each says something. */
function codeParts(column: ColumnSummary): Derived[] {
  if (shareOf(column, (text) => /\d/.test(text) && text.length <= 20) < MOSTLY) return [];
  const last = `regexp_extract(${identifier(column.name)}, '([0-9]+)[^0-9]*$', 1)`;
  const number: Derived = { suffix: 'number', sql: `TRY_CAST(${last} AS DOUBLE)`, kind: 'numeric' };
  const letters = new Set(textsOf(column).map((text) => text.replace(/\P{L}+/gu, '').toUpperCase()));
  return letters.size > 1 && letters.size <= column.counts.size / 4 ? [lettersOf(column.name), number] : [number];
}

/** Phrases, and paths such as URLs, whose words recur. */
function hasWords(column: ColumnSummary): boolean {
  if (shareOf(column, (text) => PHRASE.test(text.slice(0, PHRASE_START))) < 0.5) return false;
  return vocabularyOf(column.cells as (string | null)[]).some((word) => /\p{L}/u.test(word));
}

function freeText(column: ColumnSummary, alsoCategory: boolean): Choice {
  const derived: Derived[] = [{ suffix: 'length', sql: `length(${identifier(column.name)})`, kind: 'numeric' }];
  if (!alsoCategory) return { kinds: ['text'], derived, reason: 'free text, used by its words and its length' };
  return { kinds: ['categorical', 'text'], reason: `${figure(column.distinct)} categories, also used by their words` };
}

function manyValues(column: ColumnSummary): Choice {
  const { name, distinct, present } = column;
  if (isNearlyUnique(column, namesKey(name) ? UNIQUE_KEY_SHARE : UNIQUE_TEXT_SHARE)) {
    const parts = namesPlace(name) ? codeParts(column) : [];
    if (parts.length > 0) return { kinds: [], derived: parts, reason: 'codes of places, used by their number' };
    if (!namesKey(name) && !namesSerial(name) && hasWords(column)) return freeText(column, false);
    return leftOut(`an identifier (${figure(distinct)} different values in ${figure(present)} rows)`);
  }
  if (distinct <= MANY_VALUES) return { kinds: ['categorical'] };
  const derived = codeParts(column);
  if (derived.length === 0) {
    return hasWords(column) ? freeText(column, distinct < present * 0.8) : { kinds: ['categorical'] };
  }
  const parts = derived.map(({ suffix }) => suffix).join(' and ');
  return { kinds: ['categorical'], derived, reason: `${figure(distinct)} codes, used whole and by their ${parts}` };
}

/** Tells numbers that were read as text, categories, codes, free text and identifiers apart. */
export function chooseForStrings(column: ColumnSummary): Choice {
  const { name, distinct, rows } = column;
  if (namesKey(name) && distinct === rows && rows > 2) return leftOut('an identifier (every row has its own value)');
  if (isNearlyUnique(column) && shareOf(column, (text) => /^\{".*\}$/s.test(text)) >= MOSTLY && !hasWords(column))
    return leftOut('nested records (take single values out of them in `prepare`)');
  const number = chooseForNumberText(column);
  if (number) return number;
  const choice = manyValues(column);
  const mixed = shareOf(column, (text) => /^[-+]?[\d.,]+$/.test(text));
  return mixed > 0.4 && mixed < 1 ? { ...choice, type: 'string' } : choice;
}
