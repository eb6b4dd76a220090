import { readFileSync } from 'node:fs';
import { createProgram } from '../../src/cli/program.ts';
import { VARIABLES } from '../../src/server/settings.ts';

const read = (path: string) => readFileSync(new URL(path, import.meta.url), 'utf8');

/** Each command with its arguments, and then with each flag, its default and its choices. */
function commandLines(): string[] {
  const program = createProgram();
  return [program, ...program.commands].flatMap((command) => [
    [command.name(), ...command.registeredArguments.map(({ required }) => (required ? '<>' : '[]'))].join(
      ' ',
    ),
    ...command.options.flatMap(({ long, required, defaultValue, argChoices = [undefined] }) =>
      argChoices.map((choice) =>
        [command.name(), long, required && (choice ?? '<>'), defaultValue].filter(Boolean).join(' '),
      ),
    ),
  ]);
}

/** What programs can be written against. Other checks keep the two files equal to the source. */
export function presentInterface() {
  const { exports, bin } = JSON.parse(read('../../package.json'));
  return {
    schema: read('../../schema.graphql'),
    types: read('../library/surface.snapshot.txt'),
    commands: commandLines(),
    variables: VARIABLES,
    entries: { exports, bin },
  };
}
