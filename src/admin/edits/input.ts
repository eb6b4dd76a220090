import { quote, RowcauseError } from '../../model/errors.ts';
import type { ComponentKind, Components, MetadataDraft } from '../../model/metadata.ts';
import { findNamed } from '../../model/object.ts';
import type { OrgEdit } from '../change-org.ts';

/** What an administrator may leave out. Null clears what can be blank, and elsewhere is the same as left out. */
export type Optional<T> = { readonly [Key in keyof T]?: T[Key] | null };

/** The next value of something that can be blank. */
export function orKept<T>(given: T | null | undefined, current: T | undefined): T | undefined {
  return given === undefined ? current : (given ?? undefined);
}

export function refused(message: string): RowcauseError {
  return new RowcauseError('BAD_USER_INPUT', message);
}

export function notFound(noun: string, name: string): RowcauseError {
  return new RowcauseError('NOT_FOUND', `there is no ${noun} ${quote(name)}`);
}

export function existing<T>(items: ReadonlyMap<string, T>, name: string, noun: string): T {
  const item = findNamed(items, name);
  if (item === undefined) throw notFound(noun, name);
  return item;
}

export function checkUnused(items: ReadonlyMap<string, unknown>, name: string, noun: string): void {
  if (findNamed(items, name) !== undefined) throw refused(`the ${noun} ${quote(name)} exists already`);
}

export function byName<T extends { readonly name: string }>(items: readonly T[]): Map<string, T> {
  return new Map(items.map((item) => [item.name, item]));
}

/** The list with `item` in place of its namesake, or else at the end. */
export function withItem<T extends { readonly name: string }>(items: readonly T[], item: T): T[] {
  return [...byName([...items, item]).values()];
}

export function put<Kind extends ComponentKind>(
  kind: Kind,
  name: string,
  component: Components[Kind],
): OrgEdit {
  return { metadata: (draft: MetadataDraft) => void draft[kind].set(name, component) };
}

export function remove(kind: ComponentKind, name: string): OrgEdit {
  return { metadata: (draft) => void draft[kind].delete(name) };
}
