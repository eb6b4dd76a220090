import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { Command, InvalidArgumentError, Option } from 'commander';
import { quote, RowcauseError } from '../model/errors.ts';

function parsePort(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError('It must be a number from 0 to 65535.');
}

const UNIT_SECONDS: Readonly<Record<string, number>> = { s: 1, m: 60, h: 3600, d: 86_400 };

function parseDuration(text: string): number {
  const [, amount, unit = ''] = /^(\d{1,6})([smhd])$/.exec(text) ?? [];
  const seconds = Number(amount) * (UNIT_SECONDS[unit] ?? 0);
  if (seconds > 0) return seconds;
  throw new InvalidArgumentError('It must be a length of time such as 90s, 15m, 12h or 30d.');
}

function parseDelimiter(text: string): string {
  if (text === 'tab' || text === '\\t') return '\t';
  if (/^[^"\r\n]$/.test(text)) return text;
  throw new InvalidArgumentError('It must be one character, or the word tab.');
}

const READING_COMMANDS = ['export', 'token', 'explain', 'health', 'verify', 'schema'];

/** A command that only reads would answer from a new, empty org, and a mistyped folder would pass every check. */
function requireDataDir(program: Command, command: Command): void {
  const { dataDir, dryRun } = command.optsWithGlobals();
  const onlyReads = dryRun || READING_COMMANDS.includes(command.name());
  const isNamed = program.getOptionValueSource('dataDir') === 'cli';
  if (onlyReads && isNamed && !process.env.DATABASE_URL && !existsSync(dataDir))
    throw new RowcauseError('NOT_FOUND', `There is no data folder ${quote(dataDir)}. Check --data-dir.`);
}

/** Every command and flag. A command's module is imported only when it runs, so that the others start quickly. */
export function createProgram(): Command {
  const { version, description } = createRequire(import.meta.url)('../../package.json');
  const program = new Command('rowcause')
    .description(description)
    .version(version)
    .option('--data-dir <dir>', 'holds the embedded PostgreSQL and the generated secret', '.rowcause')
    .option('--json', 'print one JSON value on stdout')
    .configureHelp({ showGlobalOptions: true })
    .showHelpAfterError('(add --help for usage)')
    .hook('preAction', requireDataDir)
    .exitOverride();

  program
    .command('serve')
    .description('run a gateway and a job worker')
    .option('--port <port>', 'the port to listen on; 0 takes a free one', parsePort, 4000)
    .option('--host <host>', 'the address to listen on', '127.0.0.1')
    .option('--demo', 'seed an empty database with the example org')
    .option('--no-worker', 'run the gateway alone')
    .action(async (_, command) => (await import('./serve.ts')).run(command.optsWithGlobals()));

  program
    .command('worker')
    .description('run a job worker alone')
    .action(async (_, command) => (await import('./worker.ts')).run(command.optsWithGlobals()));

  program
    .command('deploy')
    .description("apply a Salesforce project's metadata, all or nothing")
    .argument('<dir>', "the project's folder")
    .option('--dry-run', 'check everything, say who would gain and lose access, and change nothing')
    .option('--fail-on-widen', 'with --dry-run, exit 1 if anyone would gain access')
    .option('--strict', 'treat warnings as errors')
    .option('--prune', 'remove the rules that the project no longer has')
    .action(async (dir, { dryRun, failOnWiden }, command) => {
      if (failOnWiden && !dryRun) command.error('error: --fail-on-widen needs --dry-run');
      await (await import('./deploy.ts')).run(dir, command.optsWithGlobals());
    });

  program
    .command('load')
    .description('load records from CSV files, data trees, plans and folders, all or nothing')
    .argument('<path...>')
    .option('--object <name>', 'the object of the files, whatever they are called')
    .option('--upsert <field>', 'update the record that has the same value in this external Id')
    .option('--partial', 'keep the good rows, and write the others to a file')
    .option('--failed-dir <dir>', 'where --partial writes failed rows (default: beside their source)')
    .option('--ignore-unknown', 'leave out columns, files and plan steps that match nothing')
    .option('--defer-sharing', 'suspend grants by criteria during the load, then catch them up')
    .addOption(new Option('--date-order <order>', 'what 2/1/2024 means').choices(['mdy', 'dmy']))
    .addOption(new Option('--decimal <mark>', 'what 1.234 means').choices(['point', 'comma']))
    .option('--time-zone <zone>', 'of date-times that name none, such as Europe/Paris (default: UTC)')
    .option('--delimiter <character>', 'between cells, if it is not detected', parseDelimiter)
    .option('--encoding <name>', 'of files that are neither Unicode nor Windows-1252')
    .action(async (paths, _, command) => (await import('./load.ts')).run(paths, command.optsWithGlobals()));

  program
    .command('export')
    .description('write metadata and records in the forms that deploy and load read')
    .argument('<dir>', 'a new or empty folder')
    .action(async (dir, _, command) => (await import('./export.ts')).run(dir, command.optsWithGlobals()));

  program
    .command('token')
    .description('print a JWT for a user')
    .argument('<username>')
    .option('--expires-in <time>', 'such as 15m or 30d (default: 12h)', parseDuration)
    .action(async (name, _, command) => (await import('./token.ts')).run(name, command.optsWithGlobals()));

  program
    .command('explain')
    .description('say why a user can or cannot see a record')
    .argument('<user>', 'a Username or an Id')
    .argument('<record-id>')
    .action(async (user, id, _, command) =>
      (await import('./explain.ts')).run(user, id, command.optsWithGlobals()),
    );

  program
    .command('health')
    .description('report what about sharing needs attention; exit 1 on a critical finding')
    .action(async (_, command) => (await import('./health.ts')).run(command.optsWithGlobals()));

  program
    .command('verify')
    .description('compare the share tables with a rebuild; exit 1 on a difference')
    .option('--repair', 'recalculate the objects that differ')
    .action(async (_, command) => (await import('./verify.ts')).run(command.optsWithGlobals()));

  program
    .command('schema')
    .description('print the GraphQL schema')
    .action(async (_, command) => (await import('./schema.ts')).run(command.optsWithGlobals()));

  return program;
}
