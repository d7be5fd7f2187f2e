import type { Command } from 'commander';
import { printNote } from '../../shared/base/stderr.ts';
import { MAX_LIMIT } from '../../shared/catalog/paging.ts';
import type { Page, PageRequest } from '../../shared/catalog/types.ts';
import { wholeNumber } from './arguments.ts';
import type { OutputOptions } from './output.ts';

export interface ListOptions extends OutputOptions {
  limit?: number;
  all?: boolean;
}

/** Without `byDefault`, everything is listed unless the user sets a limit. */
export function withListOptions(command: Command, byDefault?: number): Command {
  command.option('--limit <count>', 'list at most this many', wholeNumber(1), byDefault);
  return byDefault === undefined ? command : command.option('--all', 'list everything');
}

/** As many items as the options ask for, with a note on standard error if that is not all of them. */
export async function listItems<T>(options: ListOptions, list: (page: PageRequest) => Promise<Page<T>>): Promise<T[]> {
  const wanted = (!options.all && options.limit) || Number.POSITIVE_INFINITY;
  const items: T[] = [];
  let cursor: string | undefined;
  do {
    const page = await list({ cursor, limit: Math.min(MAX_LIMIT, wanted - items.length) });
    items.push(...page.items);
    cursor = page.next;
  } while (cursor !== undefined && items.length < wanted);
  if (cursor !== undefined) printNote(`Listing the first ${wanted}; raise --limit for more.`);
  return items;
}
