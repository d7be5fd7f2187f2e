import { CommanderError } from 'commander';
import { ForesailError, messageOf } from '../../shared/base/errors.ts';
import { printable, printableLine } from '../../shared/base/printable.ts';
import { redact, redactJson } from '../../shared/base/redact.ts';
import { printNote } from '../../shared/base/stderr.ts';

export interface OutputOptions {
  json?: boolean;
}

/** Prints a command's result: one line of JSON under --json, otherwise `describe`'s text. */
export function printResult<T>(options: OutputOptions, value: T, describe: (value: T) => string): void {
  process.stdout.write(`${printable(options.json ? JSON.stringify(value) : describe(value))}\n`);
}

/** Columns padded to line up; the first row is usually the heading. */
export function formatTable(rows: readonly (readonly unknown[])[]): string {
  const cells = rows.map((row) => row.map((cell) => printableLine(String(cell ?? ''))));
  const widths: number[] = [];
  for (const row of cells) {
    for (const [at, cell] of row.entries()) widths[at] = Math.max(widths[at] ?? 0, cell.length);
  }
  return cells
    .map((row) =>
      row
        .map((cell, at) => cell.padEnd(widths[at]))
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}

/** Explains a failure on standard error, and under --json also gives it as the command's one value. */
export function printError(error: unknown, json: boolean): void {
  // The list of subcommands has just been shown, and has no message of its own.
  const incomplete = error instanceof CommanderError && error.code === 'commander.help';
  if (incomplete && !json) return;
  const known = error instanceof ForesailError;
  const code = known ? error.code : error instanceof CommanderError ? 'usage' : 'internal';
  const text = incomplete ? 'Name a subcommand; --help lists them.' : messageOf(error).replace(/^error: /, '');
  // An error may quote the user's SQL or data, and standard error is often a log that others read.
  const { message, details } = redactJson({ message: text, details: known ? error.details : [] });
  printNote(`error: ${message}`);
  for (const { row, column, message: cause } of details) {
    const place = [row === undefined ? '' : `row ${row}`, column ?? ''].filter(Boolean).join(', ');
    if (!message.includes(cause)) printNote(`  ${place ? `${place}: ` : ''}${cause}`);
  }
  if (process.env.FORESAIL_DEBUG && error instanceof Error) printNote(redact(error.stack ?? ''));
  if (json) process.stdout.write(`${printable(JSON.stringify({ error: { code, message, details } }))}\n`);
}
