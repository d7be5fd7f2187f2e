#!/usr/bin/env node
import { CommanderError } from 'commander';
import { printNote } from '../../shared/base/stderr.ts';
import { printError } from './output.ts';
import { createProgram } from './program.ts';

process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  // A reader that stops early, such as `head`, is not a failure.
  if (error.code === 'EPIPE') process.exit(0);
  printNote(`error: Cannot write to standard output: ${error.message}.`);
  process.exit(1);
});

const args = process.argv.slice(2);
try {
  const program = await createProgram(args[0]);
  await program.parseAsync(args, { from: 'user' });
} catch (error) {
  const usage = error instanceof CommanderError;
  if (!usage || error.exitCode !== 0) {
    printError(error, args.includes('--json'));
    process.exitCode = usage ? 2 : 1;
  }
}
