import { messageOf } from '../../../../shared/base/errors.ts';
import { compileSearch } from '../../../../shared/model/stages/transforms/regex-tokenizer.ts';
import { formatSet } from './character-sets.ts';
import { Scanner, Unreadable } from './scanner.ts';

/** A piece of the RE2 pattern, and whether it can match without taking a character. */
interface Piece {
  text: string;
  empty: boolean;
}

const MAX_PATTERN_LENGTH = 5000;
const NOTHING: Piece = { text: '', empty: true };

/** Atoms that RE2 lacks, or has with another meaning. */
const REFUSED: [RegExp, string][] = [
  [/^\\[bB]/, 'a word boundary (\\b or \\B), which Java releases treat differently beside non-ASCII letters'],
  [/^(\$|\\Z)/, '$ or \\Z, which in Java also match before a final line break (\\z is supported)'],
  [/^\\([1-9]\d*|k<\w+>)/, 'a back-reference'],
  [/^\\[GRX]/, '\\G, \\R or \\X'],
];

function setFlags(scanner: Scanner, on: string, off = ''): void {
  const flag = (letter: string, now: boolean): boolean => (on.includes(letter) || now) && !off.includes(letter);
  const { ignoreCase, dotAll, unicode } = scanner.flags;
  scanner.flags = { ignoreCase: flag('i', ignoreCase), dotAll: flag('s', dotAll), unicode: flag('U', unicode) };
  for (const letter of on.replace(/[isU]/g, '')) scanner.unsupported.add(`the flag (?${letter})`);
  if (scanner.flags.ignoreCase && scanner.flags.unicode) scanner.unsupported.add('(?i) together with (?U)');
}

/** After its opening parenthesis. */
function group(scanner: Scanner): Piece {
  const outer = scanner.flags;
  const flags = scanner.take(/^\?([a-zA-Z]*)(?:-([a-zA-Z]*))?([:)])/);
  if (flags) setFlags(scanner, flags[1], flags[2]);
  if (flags?.[3] === ')') return NOTHING;
  if (scanner.take(/^\?[=!]/)) scanner.unsupported.add('a lookahead');
  else if (scanner.take(/^\?<[=!]/)) scanner.unsupported.add('a lookbehind');
  else if (scanner.take(/^\?>/)) scanner.unsupported.add('an atomic group');
  else scanner.take(/^\?<\w+>/);
  const { text, empty } = scanner.nested(() => alternatives(scanner));
  if (!scanner.take(/^\)/)) throw new Unreadable('a group that is never closed');
  scanner.flags = outer;
  return { text: `(?:${text})`, empty };
}

function atom(scanner: Scanner): Piece {
  if (scanner.take(/^\(/)) return group(scanner);
  if (scanner.take(/^(\^|\\A)/)) return { text: '\\A', empty: true };
  if (scanner.take(/^\\z/)) return { text: '\\z', empty: true };
  if (scanner.sees(/^[*+?{]/)) throw new Unreadable('a repetition of nothing, or of a repetition');
  const refused = REFUSED.find(([syntax]) => scanner.take(syntax));
  if (!refused) return { text: formatSet(scanner.characterSet()), empty: false };
  scanner.unsupported.add(refused[1]);
  return { text: '', empty: false };
}

function repeated(scanner: Scanner): Piece {
  const piece = atom(scanner);
  const [, count, mode] = scanner.take(/^([*+?]|\{\d+(?:,\d*)?\})([?+]?)/) ?? [];
  if (count === undefined) return piece;
  if (mode === '+') scanner.unsupported.add('a possessive quantifier');
  // Java stops such a loop at its first empty pass, and RE2 does not.
  if (piece.empty && (count !== '?' || piece === NOTHING))
    scanner.unsupported.add('a repeated group that can match nothing');
  const plain = count.replace(/\d+/g, (digits) => String(Number(digits)));
  return { text: piece.text + plain + mode, empty: piece.empty || /^([*?]|\{0)/.test(plain) };
}

function alternatives(scanner: Scanner): Piece {
  const branches: Piece[] = [];
  do {
    const pieces: Piece[] = [];
    while (!scanner.sees(/^([|)]|$)/)) pieces.push(repeated(scanner));
    branches.push({ text: pieces.map(({ text }) => text).join(''), empty: pieces.every(({ empty }) => empty) });
  } while (scanner.take(/^\|/));
  return { text: branches.map(({ text }) => text).join('|'), empty: branches.some(({ empty }) => empty) };
}

/**
 * A Java regular expression in RE2 syntax, with every character class spelt out so that none of RE2's own meanings
 * apply. The pattern is usable only if `unsupported`, which names what cannot be expressed, is empty.
 */
export function translatePattern(java: string): { pattern: string; unsupported: string[] } {
  if (java.length > MAX_PATTERN_LENGTH)
    return { pattern: '', unsupported: [`more than ${MAX_PATTERN_LENGTH} characters`] };
  const scanner = new Scanner(java);
  let pattern = '';
  try {
    pattern = alternatives(scanner).text;
    if (!scanner.sees(/^$/)) throw new Unreadable('a parenthesis that closes nothing');
  } catch (error) {
    if (!(error instanceof Unreadable)) throw error;
    scanner.unsupported.add(error.message);
  }
  if (scanner.unsupported.size > 0) return { pattern, unsupported: [...scanner.unsupported] };
  try {
    compileSearch(pattern);
    return { pattern, unsupported: [] };
  } catch (error) {
    return { pattern, unsupported: [`more repetition than can be run safely (${messageOf((error as Error).cause)})`] };
  }
}
