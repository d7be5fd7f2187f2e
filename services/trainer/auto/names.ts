// What a column's name suggests. A name only tips a decision that the values leave open.

/** `PULocationID` gives pu, location, id. */
function wordsOf(name: string): string[] {
  const spaced = name.replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2').replace(/(\p{Lu})(\p{Lu}\p{Ll}{2})/gu, '$1 $2');
  return spaced.toLowerCase().match(/\p{L}+/gu) ?? [];
}

const oneOf = (words: string): RegExp => new RegExp(`^(${words.trim().split(/\s+/).join('|')})$`);
const hasWord = (name: string, pattern: RegExp): boolean => wordsOf(name).some((word) => pattern.test(word));
const lastWord = (name: string): string => wordsOf(name).at(-1) ?? '';

const ENGLISH_ENDING_IN_ID =
  /(aid|acid|bid|valid|humid|liquid|fluid|solid|oid|grid|hybrid|lipid|rapid|covid|^mid|^kid)$/;
const KEY = oneOf('id ids uuid guid key pk');
const SERIAL = oneOf('no nr num nbr number serial index idx row rownames obs seq record order phone email ssn');
const PLACE = oneOf('zip zipcode postcode postal fips');
const CODE = oneOf('code sku');
const ORDERED = oneOf(`t time timestamp step period trend date day days week month quarter year yr hour minute second
  epoch age rank ranking position`);
const AMOUNT = oneOf(`count counts cnt num number n qty quantity total sum amount price cost sales revenue income salary
  age years days hours minutes duration length size weight height visits claims orders units demand goals`);
const CLASS = oneOf('class classes label category type kind species group cluster segment digit letter code id status');
const TIME = oneOf('date datetime time timestamp ts dt day epoch at created updated');

/** Such as `customerID`, `id_client` or `userid`. */
export function namesKey(name: string): boolean {
  const last = lastWord(name);
  return KEY.test(last) || wordsOf(name)[0] === 'id' || (last.endsWith('id') && !ENGLISH_ENDING_IN_ID.test(last));
}

/** A name that fits an identifier, but also a count: `Account No`, `row`. */
export const namesSerial = (name: string): boolean => SERIAL.test(lastWord(name));
export const namesPlace = (name: string): boolean => hasWord(name, PLACE);
export const namesCode = (name: string): boolean => namesKey(name) || namesPlace(name) || CODE.test(lastWord(name));
export const namesOrder = (name: string): boolean => hasWord(name, ORDERED);
export const namesAmount = (name: string): boolean => hasWord(name, AMOUNT);
export const namesClass = (name: string): boolean => CLASS.test(lastWord(name));
export const namesTime = (name: string): boolean => hasWord(name, TIME);

/** What pandas, R and the reader call a column of row labels. `columns` are all the names in the data. */
export function namesRowLabels(name: string, columns: readonly string[]): boolean {
  if (name.toLowerCase() === 'column0') return !columns.includes('column1');
  return /^(Unnamed: 0(\.\d+)*|__index_level_0__|\.\.\.1)$/.test(name);
}

const NAMES_SHOWN = 30;

export function listNames(names: readonly string[]): string {
  if (names.length <= NAMES_SHOWN + 1) return names.join(', ');
  return `${names.slice(0, NAMES_SHOWN).join(', ')} and ${names.length - NAMES_SHOWN} more`;
}
