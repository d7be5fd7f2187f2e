import {
  type CharacterSet,
  complement,
  intersection,
  namedSet,
  setOf,
  union,
  withAsciiCases,
} from './character-sets.ts';

export interface Flags {
  ignoreCase: boolean;
  dotAll: boolean;
  unicode: boolean;
}

/** Ends a translation at syntax whose extent cannot be told. The message names it. */
export class Unreadable extends Error {}

const CONTROLS = new Map([
  ['t', 9],
  ['n', 10],
  ['f', 12],
  ['r', 13],
  ['a', 7],
  ['e', 27],
  ['v', 11],
]);
const CASED_CLASS = /^(Is|gc=|general_category=)?(L[ult]|Lower(case)?|Upper(case)?)$/i;
const MAX_DEPTH = 100;
const LINE_ENDS = '\\n\\r\\x85\\u2028\\u2029';

/** Reads the characters, escapes and character classes of a Java pattern. */
export class Scanner {
  readonly unsupported = new Set<string>();
  flags: Flags = { ignoreCase: false, dotAll: false, unicode: false };
  private rest: string;
  private depth = 0;

  constructor(pattern: string) {
    // Java, too, rewrites quoted text before it parses.
    this.rest = pattern.replace(/\\Q([\s\S]*?)(?:\\E|$)|\\[\s\S]/g, (escaped, quoted?: string) =>
      quoted === undefined ? escaped : Array.from(quoted, (one) => `\\x{${one.codePointAt(0)?.toString(16)}}`).join(''),
    );
  }

  /** `expected` is anchored with ^. */
  sees(expected: RegExp): boolean {
    return expected.test(this.rest);
  }

  take(expected: RegExp): RegExpExecArray | null {
    const match = expected.exec(this.rest);
    if (match) this.rest = this.rest.slice(match[0].length);
    return match;
  }

  nested<T>(read: () => T): T {
    if (++this.depth > MAX_DEPTH) throw new Unreadable(`more than ${MAX_DEPTH} levels of nesting`);
    const result = read();
    this.depth--;
    return result;
  }

  private codePoint(): number {
    const pair = this.take(/^\\u([dD][89abAB][\da-fA-F]{2})\\u([dD][c-fC-F][\da-fA-F]{2})/);
    if (pair) return String.fromCharCode(...pair.slice(1).map((unit) => Number.parseInt(unit, 16))).codePointAt(0) ?? 0;
    const hex = this.take(/^\\(?:x([\da-fA-F]{2})|x\{(10[\da-fA-F]{4}|[\da-fA-F]{1,5})\}|u([\da-fA-F]{4}))/);
    if (hex) return Number.parseInt(hex[1] ?? hex[2] ?? hex[3], 16);
    const octal = this.take(/^\\0([0-3][0-7]{2}|[0-7]{1,2})/);
    if (octal) return Number.parseInt(octal[1], 8);
    const control = this.take(/^\\c([ -~])/);
    if (control) return control[1].charCodeAt(0) ^ 64;
    const [, backslash, character] = this.take(/^(\\?)([\s\S])/u) ?? [];
    if (character === undefined || (!backslash && character === '\\'))
      throw new Unreadable('an unfinished class or escape');
    if (!backslash || !/[a-zA-Z\d]/.test(character)) return character.codePointAt(0) ?? 0;
    const code = CONTROLS.get(character);
    if (code === undefined) throw new Unreadable(`the escape \\${character}`);
    return code;
  }

  private literal(first: number, last: number): CharacterSet {
    if (last < first) throw new Unreadable('a range that runs backwards');
    if ([first, last].some((point) => point >= 0xd800 && point <= 0xdfff))
      this.unsupported.add('half of a surrogate pair');
    return this.flags.ignoreCase ? withAsciiCases([[first, last]]) : [[first, last]];
  }

  private named(): CharacterSet | undefined {
    const match = this.take(/^\\(?:([dswhvDSWHV])|([pP])(?:\{([^}]*)\}|([A-Z])))/);
    if (!match) return undefined;
    const letter = match[1] ?? match[2];
    const name = match[1]?.toLowerCase() ?? match[3] ?? match[4];
    const set = namedSet(name, this.flags.unicode);
    if (!set) this.unsupported.add(`the character class ${match[0]}`);
    if (this.flags.ignoreCase && CASED_CLASS.test(name))
      this.unsupported.add(`${match[0]} under (?i), which Java releases treat differently`);
    return letter === letter.toUpperCase() ? complement(set ?? []) : (set ?? []);
  }

  private classItem(): CharacterSet {
    if (this.take(/^\[/)) return this.bracketed();
    // At either end of a range, Java takes \v for the vertical tab alone.
    const whole = this.sees(/^\\v-/) ? undefined : this.named();
    if (whole) return whole;
    const first = this.codePoint();
    return this.literal(first, this.take(/^-(?![[\]])/) ? this.codePoint() : first);
  }

  /** After its opening bracket. */
  private bracketed(): CharacterSet {
    const negated = this.take(/^\^/) !== null;
    const operands: CharacterSet[][] = [[]];
    this.nested(() => {
      do {
        const items = operands[operands.length - 1];
        if (negated && this.sees(/^(\[|&&)/))
          this.unsupported.add('a class inside a negated class, which Java releases treat differently');
        if (this.sees(/^&&&/)) this.unsupported.add('&&&, which Java reads as no intersection');
        if (this.take(/^&&/)) operands.push([]);
        else {
          const bracket = this.sees(/^\[/);
          items.push(this.classItem());
          const mixed = operands.length > 1 && bracket && (items.length > 1 || !this.sees(/^(\]|&&)/));
          if (mixed) this.unsupported.add('a class beside other characters after &&');
        }
      } while (!this.take(/^\]/));
    });
    if (operands.some((items) => items.length === 0)) throw new Unreadable('&& with nothing on one side');
    const set = operands.map((items) => union(...items)).reduce(intersection);
    return negated ? complement(set) : set;
  }

  /** Anything that matches exactly one character. */
  characterSet(): CharacterSet {
    if (this.take(/^\[/)) return this.bracketed();
    if (this.take(/^\./)) return complement(this.flags.dotAll ? [] : setOf(LINE_ENDS));
    const named = this.named();
    if (named) return named;
    const point = this.codePoint();
    return this.literal(point, point);
  }
}
