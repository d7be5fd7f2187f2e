import { isOversized } from '../../../../shared/model/expressions/tree.ts';
import { unsupported } from '../../../../shared/table/expressions/build.ts';
import { type Columns, sameName } from './columns.ts';
import { columnsIn, type Formula } from './formula.ts';
import type { Item, Statement } from './statement.ts';

export interface ExpandedItem extends Item {
  /** The names in it that were taken for earlier items. */
  aliases?: string[];
}

function substitute(formula: Formula, earlier: ReadonlyMap<string, Item>): Formula {
  if ('column' in formula) return earlier.get(formula.column.toLowerCase())?.formula ?? formula;
  return 'args' in formula ? { ...formula, args: formula.args.map((arg) => substitute(arg, earlier)) } : formula;
}

/** Since Spark 3.4 an item may use an earlier one's name, unless the input has a column of that name. */
export function withAliasesExpanded({ items, where }: Statement, columns: Columns): ExpandedItem[] {
  const earlier = new Map<string, Required<ExpandedItem>>();
  const inputs = where ? columnsIn(where) : [];
  return items.map(({ name, formula: written }) => {
    const used = columnsIn(written).flatMap((column) => earlier.get(column.toLowerCase()) ?? []);
    const aliases = [...new Set(used.flatMap((item) => [item.name, ...item.aliases]))];
    const formula = substitute(written, earlier);
    if (used.length > 0 && isOversized(formula)) throw unsupported('An expression too large to store');
    inputs.push(...columnsIn(written).filter((column) => !earlier.has(column.toLowerCase())));
    if (name && !columns.declared(name) && !inputs.some((input) => sameName(input, name)))
      earlier.set(name.toLowerCase(), { name, formula, aliases });
    return { name, formula, aliases };
  });
}
