import { overLimit } from './refusals.ts';
import type { Settings } from './settings.ts';

/** An object or a list takes about as much memory and time as this many scalars. */
const CONTAINER_SIZE = 10;

export function checkInputSize({ maxInputValues }: Settings, size: number): void {
  if (size <= maxInputValues) return;
  throw overLimit(
    'maxInputValues',
    `The input has more than ${maxInputValues} values, with ${CONTAINER_SIZE} for each object or list`,
  );
}

/** Sizes JSON before it is parsed: ten megabytes of `{}` would fill hundreds, and take seconds. */
export function checkJsonSize(json: string, settings: Settings): void {
  if (json.length * CONTAINER_SIZE <= settings.maxInputValues) return;
  let size = 0;
  let isInString = false;
  for (let index = 0; index < json.length && size <= settings.maxInputValues; index++) {
    const character = json[index];
    if (character === '\\') index++;
    else if (character === '"') isInString = !isInString;
    else if (isInString) continue;
    else if (character === ',') size++;
    else if (character === '{' || character === '[') size += CONTAINER_SIZE;
  }
  checkInputSize(settings, size);
}

/** Checks the levels and lists of an argument or a variable, and gives its size. `membersOf` gives none for a scalar. */
export function checkNesting<Value>(
  settings: Settings,
  value: Value,
  membersOf: (value: Value) => readonly Value[] | undefined,
  depth = 1,
): number {
  const members = membersOf(value);
  if (!members) return 1;
  if (depth > settings.maxFilterDepth) {
    throw overLimit(
      'maxFilterDepth',
      `A filter or input is nested more than ${settings.maxFilterDepth} deep`,
    );
  }
  if (members.length > settings.maxListLength) {
    throw overLimit('maxListLength', `A list has more than ${settings.maxListLength} items`);
  }
  let size = CONTAINER_SIZE;
  for (const member of members) size += checkNesting(settings, member, membersOf, depth + 1);
  return size;
}
