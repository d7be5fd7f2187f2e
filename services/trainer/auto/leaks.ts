import { percent } from '../../../shared/report/format.ts';
import type { TaskName } from '../pipeline/types.ts';
import { explainedOf } from './association.ts';
import { exactSum } from './exact-sum.ts';
import { listNames } from './names.ts';
import type { ColumnSummary } from './summary.ts';

/** A column that explains this much has left nothing to learn. */
const TOO_GOOD = { classification: 0.95, regression: 0.98 };
const MAX_WARNINGS = 5;

function advice(names: string[]): string {
  const [they, them] = names.length === 1 ? ['it is', 'it'] : ['they are', 'them'];
  const list = names.join(',');
  const argument = /^[\w.,-]+$/.test(list) ? list : `'${list.replaceAll("'", "'\\''")}'`;
  return `Unless ${they} known when a prediction is needed, this is a leak: leave ${them} out with --exclude ${argument}.`;
}

/** Warnings of columns that give the label away, alone or as a sum. */
export async function findLeaks(label: ColumnSummary, task: TaskName, columns: ColumnSummary[]): Promise<string[]> {
  const explained = explainedOf(label, task);
  const shares = columns.map((column) => ({ column, share: explained(column) }));
  const leaks = shares.filter(({ share }) => share >= TOO_GOOD[task]).sort((a, b) => b.share - a.share);
  const warnings = leaks
    .slice(0, MAX_WARNINGS)
    .map(
      ({ column: { name }, share }) =>
        `"${name}" gives the label away: alone it explains ${percent(share)} of it. ${advice([name])}`,
    );
  const more = leaks.slice(MAX_WARNINGS).map(({ column }) => column.name);
  if (more.length > 0) warnings.push(`These give the label away too: ${listNames(more)}.`);

  const others = shares.flatMap(({ column, share }) => (share < TOO_GOOD[task] ? column : []));
  const terms = task === 'regression' ? await exactSum(label, others) : [];
  if (terms.length === 0) return warnings;
  const names = terms.map((name) => `"${name}"`).join(', ');
  return [...warnings, `The label is an exact weighted sum of ${names}, which gives it away. ${advice(terms)}`];
}
