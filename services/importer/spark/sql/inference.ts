import { ForesailError } from '../../../../shared/base/errors.ts';
import type { ValueType } from '../../../../shared/model/expressions/tree.ts';
import { parseTimestamp } from '../../../../shared/model/frame/time.ts';
import { columnsIn, type Formula } from './formula.ts';
import { isCondition, SPARK_FUNCTIONS } from './functions.ts';
import { isNumeric, isTemporal, type Term, typeNamed } from './terms.ts';

/** What one use says of a column's type. Of several, the one with the highest rank stands. */
interface Clue {
  type: ValueType | 'ambiguous';
  rank: number;
}

/** Any value can be sent as text, so a column that is only tested for null is taken as text. */
const NO_CLUE: Clue = { type: 'string', rank: 0 };
const ORDERING = /LESS|GREATER|BETWEEN/;

/** Date functions accept timestamps, so those serve for both. Text functions accept anything, so they say least. */
function clueOf(type: string): Clue {
  if (isTemporal(type)) return { type: 'timestamp', rank: 6 };
  if (type === 'BOOLEAN') return { type: 'boolean', rank: 5 };
  if (isNumeric(type)) return { type: 'double', rank: 3 };
  return type === 'VARCHAR' ? { type: 'string', rank: 2 } : NO_CLUE;
}

/** Works out the types of columns from how they are used. A saved SQLTransformer holds no schema. */
export class Inference {
  private readonly clues = new Map<string, Clue>();
  private readonly typeOf: (formula: Formula) => Term;

  /** `typeOf` translates a formula with the types known so far. */
  constructor(typeOf: (formula: Formula) => Term) {
    this.typeOf = typeOf;
  }

  /** `ambiguous` when the uses fit two types that would give different results. */
  typeFor(column: string): Clue['type'] | undefined {
    return this.clues.get(column.toLowerCase())?.type;
  }

  /** Clues travel from one column to the next, so there is a round for each; the last takes doubles where none came. */
  learn(uses: { formula: Formula; type?: string }[]): void {
    const rounds = Math.min(new Set(uses.flatMap(({ formula }) => columnsIn(formula))).size, 4);
    for (let round = 0; round <= rounds; round++) {
      for (const { formula, type } of uses) {
        this.visit(formula, type ? clueOf(type) : undefined, round === rounds);
      }
    }
  }

  private visit(formula: Formula, clue: Clue | undefined, last: boolean): void {
    if ('column' in formula) {
      const key = formula.column.toLowerCase();
      const given = clue ?? (last ? { type: 'double' as const, rank: 1 } : undefined);
      if (given && (given.rank > 0 || last) && given.rank > (this.clues.get(key)?.rank ?? -1))
        this.clues.set(key, given);
    }
    if (!('args' in formula)) return;
    const { name, args } = formula;
    const expects = SPARK_FUNCTIONS.get(name)?.expects ?? [];
    const expected = args.map((_, at) =>
      name === 'CASE_EXPR' && isCondition(at, args.length) ? 'BOOLEAN' : expects[Math.min(at, expects.length - 1)],
    );
    const peers = args.filter((_, at) => expected[at] === 'SAME');
    const shared = peers.length > 0 ? this.sharedClue(formula, peers, clue) : undefined;
    for (const [at, arg] of args.entries()) {
      this.visit(arg, expected[at] === 'SAME' ? shared : this.argumentClue(formula, expected[at]), last);
    }
  }

  private argumentClue({ name, args }: { name: string; args: Formula[] }, expected: string): Clue {
    if (expected === 'TIME_OR_TEXT') return args.length > 1 ? { type: 'string', rank: 7 } : clueOf('TIMESTAMP');
    if (name === '//') return { type: 'integer', rank: 4 };
    if (args.some((arg) => 'name' in arg && arg.name === 'interval')) return clueOf('TIMESTAMP');
    return clueOf(expected);
  }

  private sharedClue(
    { name, args }: { name: string; args: Formula[] },
    peers: Formula[],
    outer?: Clue,
  ): Clue | undefined {
    if (/null$/i.test(name) && args.length === 1) return NO_CLUE;
    if (name === 'cast' || name === 'try_cast') {
      const target = this.attempt(() => typeNamed('text' in args[1] ? String(args[1].text) : ''));
      // A number or a boolean is cast from text as well as from a number, and only text can be unreadable.
      return target === undefined
        ? undefined
        : isTemporal(target)
          ? clueOf(target)
          : { ...clueOf(target === 'BOOLEAN' || name === 'try_cast' ? 'VARCHAR' : target), rank: 1 };
    }
    const literal = peers.flatMap((peer) => ('text' in peer ? (peer.text ?? []) : []))[0];
    if (literal !== undefined && ORDERING.test(name)) {
      if (!Number.isNaN(parseTimestamp(literal))) return clueOf('TIMESTAMP');
      if (/^\s*[+-]?\.?\d/.test(literal)) return { type: 'ambiguous', rank: 2.5 };
    }
    const types = peers.flatMap((peer) => this.attempt(() => this.typeOf(peer).type) ?? []);
    const [best] = types.map(clueOf).sort((a, b) => b.rank - a.rank);
    return best?.rank ? best : name.startsWith('COMPARE') ? undefined : outer;
  }

  private attempt<T>(compute: () => T): T | undefined {
    try {
      return compute();
    } catch (error) {
      if (error instanceof ForesailError) return undefined;
      throw error;
    }
  }
}
