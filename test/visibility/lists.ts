import { expect } from 'vitest';
import type { Person } from '../support/person.ts';

/**
 * A stale set shows in different ways: a record that it lacks is missing from the list, and one that it has too
 * many is kept off the list by the check, but is in the count. So this asks for both.
 */
export async function expectList(person: Person, object: string, names: string[], when?: string) {
  expect({ names: await person.sees(object), count: await person.count(object) }, when).toEqual({
    names,
    count: names.length,
  });
}
