import { childrenOf, parentsOf } from '../../reference/query.ts';
import type { Reference } from '../../reference/reference.ts';
import { lookupNamed } from '../../reference/world.ts';
import type { serveRest } from '../../rest/client.ts';
import type { TestOrg } from '../../support/org.ts';
import type { Random } from '../random.ts';
import { namesOf, OBJECTS } from '../random-objects.ts';

/** The faces of one gateway, and what they must say about one user. */
export interface Asking {
  org: TestOrg;
  rest: Awaited<ReturnType<typeof serveRest>>;
  reference: Reference;
  random: Random;
  user: string;
}

export const ACCESS =
  'MaxAccessLevel HasReadAccess HasEditAccess HasDeleteAccess HasTransferAccess HasAllAccess';
export const ROW = `Id access { ${ACCESS} }`;

export function rowOf({ org, reference, user }: Asking, name: string | undefined) {
  const isVisible = name && reference.level(user, name) !== 'None';
  return isVisible ? { Id: org.id(name), access: reference.access(user, name) } : null;
}

/** One record of each object, visible or not. */
export function someRecords({ random, reference }: Asking): string[] {
  return OBJECTS.flatMap((object) => random.pick(namesOf(reference.world, object)) ?? []);
}

export type ReadApis = Record<string, (asking: Asking) => Promise<unknown>>;

/** The relationships of an object that a user may follow. */
export function relativesOf(reference: Reference, user: string, object: string) {
  const parents = Object.keys(parentsOf(reference.world, object)).filter((name) =>
    reference.canReadField(user, object, lookupNamed(name)),
  );
  const lists = Object.entries(childrenOf(reference.world, object)).filter(([, list]) =>
    reference.canReadField(user, list.object, list.field),
  );
  return { parents, lists };
}
