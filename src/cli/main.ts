#!/usr/bin/env node
import { CommanderError } from 'commander';
import { reportFailure } from './output.ts';
import { createProgram } from './program.ts';

// A reader that has had enough, such as `head`, is no reason to skip the clean-up.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

// Node would print all that the error holds, which may be a statement's parameters.
process.on('uncaughtException', (error) => reportFailure(error, false, true).finally(() => process.exit(1)));

const program = createProgram();
try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
  else await reportFailure(error, program.opts().json === true);
}
