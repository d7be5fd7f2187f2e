import { quoteValue } from '../../../../shared/base/errors.ts';
import type { Field } from '../../../../shared/model/frame/types.ts';
import { unsupported } from '../../../../shared/table/expressions/build.ts';
import { SQL_TYPES } from '../../../../shared/table/expressions/types.ts';
import type { Formula } from './formula.ts';
import { Inference } from './inference.ts';
import type { Mode, Term } from './terms.ts';
import { translate } from './translate.ts';

export const sameName = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();

/** The columns a statement can read, whose names match in any letter case as they do in Spark. */
export class Columns {
  readonly inference: Inference;
  private readonly known: readonly Field[];
  private readonly hints: readonly Field[];
  private readonly guesses: ReadonlyMap<string, string>;
  private readonly mode: Mode;
  private readonly spellings = new Map<string, string>();

  constructor(known: readonly Field[], hints: readonly Field[], guesses: ReadonlyMap<string, string>, mode: Mode) {
    [this.known, this.hints, this.guesses, this.mode] = [known, hints, guesses, mode];
    this.inference = new Inference((formula) => this.translate(formula));
  }

  declared(name: string): Field | undefined {
    return [...this.known, ...this.hints].find((field) => sameName(field.name, name));
  }

  field(name: string): Field {
    const declared = this.declared(name);
    if (declared) return declared;
    const type = this.inference.typeFor(name);
    if (!type || type === 'ambiguous')
      throw unsupported(`The column ${quoteValue(name)}, which may be text or a number (give its type),`);
    if (!this.spellings.has(name.toLowerCase())) this.spellings.set(name.toLowerCase(), name);
    return { name: this.spellings.get(name.toLowerCase()) ?? name, type };
  }

  translate(formula: Formula, besideDecimals?: Set<string>): Term {
    return translate(formula, { column: (name) => this.term(name), mode: this.mode, besideDecimals });
  }

  private term(name: string): Term {
    const { name: column, type } = this.field(name);
    if (type === 'vector' || type === 'tokens')
      throw unsupported(`Computing with the ${type} column ${quoteValue(name)}`);
    const guessed = type === 'double' && !this.declared(name);
    return { type: SQL_TYPES[type], tree: { type, column }, guessedFrom: guessed ? column : this.guesses.get(column) };
  }
}
