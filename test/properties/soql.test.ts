import { expect, test } from 'vitest';
import { Reader } from '../reference/query.ts';
import { Reference } from '../reference/reference.ts';
import { serveRest } from '../rest/client.ts';
import { createOrg } from '../support/org.ts';
import { viewers } from './agreement.ts';
import { Random, seeds } from './random.ts';
import { randomQuery } from './random-query.ts';
import { randomWorld } from './random-world.ts';
import { soqlOf } from './soql.ts';

test.each(seeds(1))('SOQL agrees with the reference (SEED=%i)', async (seed) => {
  const random = new Random(seed);
  const world = randomWorld(random);
  const reference = new Reference(world);
  const org = await createOrg(world);
  const rest = await serveRest(org);

  let found = 0;
  for (let tries = 0; tries < 100; tries++) {
    const [user, query] = [random.pick(viewers(world)), randomQuery(random, world)];
    const [reader, soql] = [new Reader(reference, user), soqlOf(world, query)];
    const pages = await rest.pages(user, soql, 7);
    const about = `${user} asks ${soql}`;
    expect(pages[0][0]?.errorCode, about).toBe(reader.isRefused(query) ? 'INVALID_FIELD' : undefined);
    if (reader.isRefused(query)) continue;

    const [names, expected] = [
      pages.flatMap(({ records }) => records.map(({ Id }) => org.nameOf(Id))),
      reader.list(query),
    ];
    const keys = (name: string) => reader.sortKeys(name, query);
    expect(names.toSorted(), about).toEqual(expected.toSorted());
    expect(names.map(keys), about).toEqual(expected.map(keys));
    expect(pages.at(-1).totalSize, about).toBe(expected.length);
    found += names.length;
  }
  expect(found).toBeGreaterThan(20);
});
