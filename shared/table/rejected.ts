import { invalid } from '../base/errors.ts';
import { QUOTE_ADVICE } from './formats/csv-dialect.ts';
import { OPEN_QUOTE } from './formats/csv-scan.ts';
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

/** The settings that might make these rows readable, as sentences. */
export function adviceOn(rows: readonly RejectedRow[]): string[] {
  return rows.some(({ reason }) => reason === OPEN_QUOTE)
    ? [`A cell starts with a quote that does not end it. ${QUOTE_ADVICE}`]
    : [];
}

/** Throws, with examples, if a larger share of the rows is broken than the settings allow. */
export async function requireFewRejected(
  table: Counted,
  { maxRejected = DEFAULT_MAX_REJECTED }: ReadSettings,
): Promise<void> {
  const { read, rejected } = table.rows;
  if (rejected === 0 || rejected / read <= maxRejected) return;
  const first = await firstRejected(table, EXAMPLES_IN_ERRORS);
  const examples = first.map(describeRejected);
  const counts = `${rejected.toLocaleString('en-US')} of ${read.toLocaleString('en-US')} rows are broken`;
  throw invalid(
    'too_many_rejected_rows',
    [
      `${counts}, more than the share of ${maxRejected} that data.maxRejected allows. The first is ${examples[0]}.`,
      ...adviceOn(first),
    ].join(' '),
    examples.map((message) => ({ message })),
  );
}
