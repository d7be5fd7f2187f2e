/** The characters of Python's `\w`, `\d` and `\s` in text, as the contents of a set. */
export const PYTHON_SETS: Readonly<Record<string, string>> = {
  w: '\\p{L}\\p{N}_',
  d: '\\p{Nd}',
  s: '\\t-\\r\\x1c-\\x1f\\x85\\p{Z}',
};

const WORD = `[${PYTHON_SETS.w}]`;
const END = '(?![^])';

const ANCHORS: Readonly<Record<string, string>> = {
  '\\b': `(?:(?<=${WORD})(?!${WORD})|(?<!${WORD})(?=${WORD}))`,
  '\\B': `(?:(?<=${WORD})(?=${WORD})|(?<!${WORD})(?!${WORD}))`,
  '\\A': '^',
  '\\Z': END,
  $: `(?=\\n?${END})`,
  '.': '[^\\n]',
};

const CONTROLS: Readonly<Record<string, number>> = { a: 7, t: 9, n: 10, v: 11, f: 12, r: 13 };

const ESCAPE = String.raw`\\(?:x[0-9a-fA-F]{2}|u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8}|[^])`;
/** A set, an escape, a count, a group's opening, or one character. */
const PIECE = new RegExp(
  String.raw`\[\^?\]?(?:\\[^]|[^\]\\])*\]|${ESCAPE}|\{(?:\d+|\d*,\d*)\}|\(\?(?:[:=!]|<[=!])?|[^]`,
  'gu',
);
/** A member of a set: a character or a class, and the end of the range that it starts, if any. */
const MEMBER = new RegExp(`(${ESCAPE}|[^])(?:-(${ESCAPE}|[^]))?`, 'gu');

/** One character or class as the contents of a set. They begin with ^ for a class such as `\W`. */
function contents(piece: string): string {
  let code = piece.codePointAt(0) as number;
  if (piece[0] === '\\') {
    const letter = piece[1] ?? '';
    const set = PYTHON_SETS[letter.toLowerCase()];
    if (set) return letter === letter.toLowerCase() ? set : `^${set}`;
    if (piece.length > 3) code = Number.parseInt(piece.slice(2), 16);
    else if (Object.hasOwn(CONTROLS, letter)) code = CONTROLS[letter];
    else if (/^[A-Za-z0-9]?$/.test(letter)) throw new Error(`it uses ${piece}`);
    else code = piece.codePointAt(1) as number;
  }
  return `\\u{${code.toString(16)}}`;
}

/** Sets within sets would be simpler, but need the v flag, under which Node 20 gets negated sets wrong. */
function characterSet(piece: string): string {
  const negated = piece[1] === '^';
  const members = [...piece.slice(negated ? 2 : 1, -1).matchAll(MEMBER)].map(([, first, last]) =>
    last === undefined ? contents(first) : `${contents(first)}-${contents(last)}`,
  );
  if (!members.some((member) => member[0] === '^')) return `[${negated ? '^' : ''}${members.join('')}]`;
  return `(?:(?${negated ? '!' : '='}${members.map((member) => `[${member}]`).join('|')})[^])`;
}

function translatePiece(piece: string): string {
  if (Object.hasOwn(ANCHORS, piece)) return ANCHORS[piece];
  if (piece === '(?') throw new Error('it has a flag or a kind of group that is not supported');
  if (piece.length > 1 && piece[0] === '[') return characterSet(piece);
  if (piece.length > 1 && piece[0] === '{') return piece.replace('{,', '{0,');
  return /^[()|*+?^]/.test(piece) ? piece : `[${contents(piece)}]`;
}

/**
 * A pattern of Python's `re` as a global RegExp that finds the same matches. Throws, with the reason as its message,
 * for one that has flags, back-references or more than one capturing group, or that matches the empty text.
 */
export function compilePythonPattern(pattern: string): RegExp {
  const pieces = pattern.replace(/^\(\?u\)/, '').match(PIECE) ?? [];
  if (pieces.filter((piece) => piece === '(').length > 1) throw new Error('it has more than one capturing group');
  const expression = new RegExp(pieces.map(translatePiece).join(''), 'gu');
  if (expression.test('')) throw new Error('it matches the empty text');
  return expression;
}
