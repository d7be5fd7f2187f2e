import { printable, printableLine } from './printable.ts';
import type { Progress } from './progress.ts';

/** A remark on standard error, where it cannot spoil piped output. */
export function printNote(text: string): void {
  process.stderr.write(`${process.stderr.isTTY ? '\r\x1b[K' : ''}${printable(text)}\n`);
}

/** Progress on standard error: a line per step, updated in place on a terminal and every few seconds in a log. */
export function stderrProgress(): Progress {
  const interval = process.stderr.isTTY ? 100 : 3000;
  let current = '';
  let shownAt = 0;
  let shownDone: number | undefined;
  return (step, done, total) => {
    const continues = step === current;
    if (continues && done !== total && (done === shownDone || Date.now() - shownAt < interval)) return;
    [current, shownAt, shownDone] = [step, Date.now(), done];
    const count = [done, total].flatMap((value) => value?.toLocaleString('en-US') ?? []).join(' of ');
    const replace = continues && process.stderr.isTTY ? '\x1b[A\r\x1b[K' : '';
    process.stderr.write(`${replace}${printableLine(step)}${count ? `: ${count}` : ''}\n`);
  };
}
