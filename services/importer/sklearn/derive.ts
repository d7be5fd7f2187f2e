import type { DuckDBConnection } from '@duckdb/node-api';
import { ForesailError } from '../../../shared/base/errors.ts';
import type { Expression } from '../../../shared/model/expressions/tree.ts';
import type { Field, FieldType } from '../../../shared/model/frame/types.ts';
import { parseExpression, referencedColumns } from '../../../shared/table/expressions/parse.ts';
import { type Feature, inputFeature } from './data.ts';
import { Pending } from './draft.ts';
import type { Plan } from './plan.ts';

interface Parsed {
  expression: Expression;
  fields: Field[];
}

/** DuckDB compares a number with 'male' by casting the text, which then fails on every row. */
function castsText(expression: Expression): boolean {
  if (!('args' in expression)) return false;
  const [first] = expression.args;
  return (expression.op === 'cast' && 'value' in first && first.type === 'string') || expression.args.some(castsText);
}

/** Types to try for `count` inputs, likeliest first: all numbers, all but one, and none. */
function guesses(count: number): FieldType[][] {
  const all = (type: FieldType): FieldType[] => new Array(count).fill(type);
  const others = (['string', 'timestamp'] as const).flatMap((type) => [
    ...all(type).map((_, at) => all('double').with(at, type)),
    all(type),
  ]);
  return [all('double'), ...(count > 0 ? others : [])];
}

function renamed(expression: Expression, columns: ReadonlyMap<string, string>): Expression {
  if ('column' in expression) return { ...expression, column: columns.get(expression.column) as string };
  if (!('args' in expression)) return expression;
  return { ...expression, args: expression.args.map((arg) => renamed(arg, columns)) };
}

/** A feature that the import file computes in SQL. */
export class Derivation {
  private readonly parsed = new Map<string, Parsed>();

  private constructor(
    private readonly connection: DuckDBConnection,
    readonly name: string,
    private readonly sql: string,
    private readonly reads: string[],
  ) {}

  static async read(connection: DuckDBConnection, derive: Record<string, string> = {}): Promise<Derivation[]> {
    const derivations: Derivation[] = [];
    for (const [name, sql] of Object.entries(derive))
      derivations.push(new Derivation(connection, name, sql, await referencedColumns(connection, sql)));
    return derivations;
  }

  /** Adds its stage. A name that `frame` lacks is an input, of the first type for which the SQL makes sense. */
  translate(plan: Plan, frame: ReadonlyMap<string, Feature>): Feature {
    const features = this.reads.map(
      (name) =>
        frame.get(name) ??
        [...frame].find(([known]) => known.toLowerCase() === name.toLowerCase())?.[1] ??
        inputFeature(name),
    );
    const known = features.map(({ column, position, fill }) => {
      const { type } = plan.builder.column(column);
      return position !== undefined || (fill && type && type !== 'string') ? 'double' : type;
    });
    const parsed = this.parsed.get(known.join());
    if (!parsed) throw new Pending(this.parse(known));
    const columns = new Map(parsed.fields.map(({ name, type }, at) => [name, plan.scalar(features[at], type)]));
    const expression = renamed(parsed.expression, columns);
    const origin = features.length === 1 ? features[0].origin : undefined;
    return { column: plan.add({ type: 'derive', expression }, expression.type), name: this.name, origin };
  }

  private async parse(known: readonly (FieldType | undefined)[]): Promise<void> {
    let first: Parsed | ForesailError | undefined;
    for (const guess of guesses(known.filter((type) => !type).length)) {
      const fields = this.reads.map((name, at) => ({ name, type: known[at] ?? (guess.shift() as FieldType) }));
      try {
        const { expression } = await parseExpression(this.connection, this.sql, fields);
        first ??= { expression, fields };
        if (castsText(expression)) continue;
        first = { expression, fields };
        break;
      } catch (error) {
        if (!(error instanceof ForesailError)) throw error;
        first ??= error;
      }
    }
    if (first instanceof ForesailError) {
      const message = `The import file derives "${this.name}": ${first.message} Types can be stated under "inputs".`;
      throw new ForesailError(first.kind, first.code, message);
    }
    this.parsed.set(known.join(), first as Parsed);
  }
}
