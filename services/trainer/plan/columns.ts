import { invalid } from '../../../shared/base/errors.ts';
import { didYouMean } from '../../../shared/base/suggest.ts';
import type { Field } from '../../../shared/model/frame/types.ts';

export interface KnownColumn extends Field {
  /** The columns of the prepared data that it is computed from: only itself, unless it is derived. */
  sources: string[];
  derived: boolean;
}

/** The prepared columns and the derived ones so far. Names match in any letter case, as they do in SQL. */
export class Columns {
  private readonly byName = new Map<string, KnownColumn>();

  constructor(
    fields: readonly Field[],
    /** Every name in the data, for suggestions. */
    private readonly available: readonly string[],
  ) {
    for (const field of fields) this.define({ ...field, sources: [field.name], derived: false });
  }

  define(column: KnownColumn): void {
    this.byName.set(column.name.toLowerCase(), column);
  }

  all(): KnownColumn[] {
    return [...this.byName.values()];
  }

  find(name: string): KnownColumn | undefined {
    return this.byName.get(name.toLowerCase());
  }

  require(name: string, setting: string): KnownColumn {
    const column = this.find(name);
    if (column) return column;
    const hint = didYouMean(name, [...this.all().map((known) => known.name), ...this.available]);
    const message = `${setting} names "${name}", which is neither in the data nor derived.${hint}`;
    throw invalid('missing_column', message, [{ column: name, message }]);
  }
}

export function sourcesOf(columns: readonly KnownColumn[]): string[] {
  return [...new Set(columns.flatMap((column) => column.sources))];
}
