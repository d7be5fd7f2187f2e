import { figure } from '../../../shared/report/format.ts';
import type { Dataset } from '../data/dataset.ts';
import { hashRows, type ValueColumn } from '../data/order.ts';

/** The share of the test rows by which copies must exceed what the training rows' own repeats lead one to expect. */
const MIN_EXCESS = 0.1;

/** A test file that was cut from the training file, and not taken out of it, flatters the model. */
export function overlapWarning({ inputs, label, split, testFrom }: Dataset): string | undefined {
  if (testFrom === undefined) return undefined;
  const { high, low } = hashRows([label, ...(inputs.columns.values() as Iterable<ValueColumn>)], inputs.rows);
  const order = (a: number, b: number): number => high[a] - high[b] || low[a] - low[b];
  const [train, test] = [split.train.toSorted(order), split.test.toSorted(order)];
  const repeats = (at: number): boolean =>
    (at > 0 && order(train[at], train[at - 1]) === 0) ||
    (at + 1 < train.length && order(train[at], train[at + 1]) === 0);
  const expected = train.filter((_, at) => repeats(at)).length / train.length;
  let [at, copies] = [0, 0];
  for (const row of test) {
    while (at < train.length && order(train[at], row) < 0) at++;
    if (at < train.length && order(train[at], row) === 0) copies++;
  }
  // Three standard errors of a share, at its most uncertain.
  const luck = expected > 0 ? 1.5 / Math.sqrt(test.length) : 0;
  if (copies / test.length <= expected + MIN_EXCESS + luck) return undefined;
  return `${figure(copies)} of the ${figure(test.length)} test rows are also training rows, so the test metrics flatter the model.`;
}
