import { invalid } from '../base/errors.ts';
import { DEFAULT_MAX_REJECTED, type ReadSettings } from './settings.ts';
import type { RejectedRow, Table } from './types.ts';

type Counted = Pick<Table, 'rows' | 'rejected'>;

const EXAMPLES = 20;
const EXAMPLES_IN_ERRORS = 5;

export function describeRejected({ file, line, column, reason }: RejectedRow): string {
  return `${file}, line ${line}${column === undefined ? '' : `, column "${column}"`}: ${reason}`;
}

export async function firstRejected(table: Counted, most = EXAMPLES): Promise<RejectedRow[]> {
  const found: RejectedRow[] = [];
  if (table.rows.rejected === 0) return found;
  for await (const row of table.rejected()) if (found.push(row) === Math.min(most, table.rows.rejected)) break;
  return found;
}

/** Throws, with examples, if a larger share of the rows is broken than the settings allow. */
export async function requireFewRejected(
  table: Counted,
  { maxRejected = DEFAULT_MAX_REJECTED }: ReadSettings,
): Promise<void> {
  const { read, rejected } = table.rows;
  if (rejected === 0 || rejected / read <= maxRejected) return;
  const examples = (await firstRejected(table, EXAMPLES_IN_ERRORS)).map(describeRejected);
  const counts = `${rejected.toLocaleString('en-US')} of ${read.toLocaleString('en-US')} rows are broken`;
  throw invalid(
    'too_many_rejected_rows',
    `${counts}, more than the share of ${maxRejected} that data.maxRejected allows. The first is ${examples[0]}.`,
    examples.map((message) => ({ message })),
  );
}
