import { invalid } from '../../base/errors.ts';
import { didYouMean } from '../../base/suggest.ts';
import { CHUNK_ROWS, type NumberRegister, type Register, type RowReport, type Scope } from '../execution/stage.ts';
import { type VectorColumn, vectorOf } from '../execution/vector.ts';
import { isNumberColumn, type NumberType, numberColumn, type StringColumn, type TokensColumn } from '../frame/types.ts';

/** The columns that exist at one point of a pipeline, as it is compiled. */
export class PipelineScope implements Scope {
  private readonly registers = new Map<string, Register>();
  private readonly origins = new Map<string, string>();

  constructor(readonly report: RowReport) {}

  define(name: string, register: Register, origin = name): void {
    this.registers.set(name, register);
    this.origins.set(name, origin);
  }

  column(name: string): Register {
    const register = this.registers.get(name);
    if (register) return register;
    const hint = didYouMean(name, this.registers.keys());
    throw invalid('stages_do_not_fit', `A stage reads "${name}", which no input or earlier stage provides.${hint}`);
  }

  number(name: string): NumberRegister {
    const register = this.column(name);
    return isNumberColumn(register) ? register : this.wrongType(name, 'a number');
  }

  string(name: string): StringColumn {
    const register = this.column(name);
    return register.type === 'string' ? register : this.wrongType(name, 'text');
  }

  tokens(name: string): TokensColumn {
    const register = this.column(name);
    return register.type === 'tokens' ? register : this.wrongType(name, 'a list of tokens');
  }

  vector(name: string): VectorColumn {
    const register = this.column(name);
    if (register.type === 'vector') return register;
    const { values, categories } = this.number(name);
    return vectorOf([{ kind: 'scalar', width: 1, values, categories }]);
  }

  origin(name: string): string {
    return this.origins.get(name) ?? name;
  }

  newNumber(type: NumberType = 'double'): NumberRegister {
    return numberColumn(type, CHUNK_ROWS);
  }

  private wrongType(name: string, wanted: string): never {
    throw invalid(
      'stages_do_not_fit',
      `A stage needs "${name}" to be ${wanted}, but its type is ${this.column(name).type}.`,
    );
  }
}
