import { expect, test } from 'vitest';
import { viewers } from '../properties/agreement.ts';
import { Random, seeds } from '../properties/random.ts';
import { namesOf, OBJECTS } from '../properties/random-objects.ts';
import { randomWorld } from '../properties/random-world.ts';
import { best, Reference } from '../reference/reference.ts';
import { createOrg } from '../support/org.ts';
import { explanationOf, readersOf } from './asking.ts';

test.each(seeds(1))(
  'explain and whoCanSee agree with recordAccess and the reference (SEED=%i)',
  async (seed) => {
    const random = new Random(seed);
    const reference = new Reference(randomWorld(random));
    const { world } = reference;
    const org = await createOrg(world);
    const records = OBJECTS.flatMap((object) => random.shuffled(namesOf(world, object)).slice(0, 4));

    for (const record of records) {
      const readers = (await readersOf(org, record, 12)).filter(({ user }) => user.username in world.users);
      const expected = Object.keys(world.users)
        .map((user) => [user, reference.level(user, record)])
        .filter(([, level]) => level !== 'None');
      expect(readers.map(({ user, level }) => [user.username, level]).sort(), record).toEqual(
        expected.sort(),
      );

      for (const { user, level, paths } of readers) {
        const about = `${user.username} on ${record}`;
        expect(best(paths.map((path) => path.level)), about).toBe(level);
        for (const path of paths) {
          expect(path.limits.length > 0, `${about}: ${path.sentence}`).toBe(path.level !== path.grantedLevel);
          // Whatever is given to another user or a group, some step leads there.
          const [first] = path.steps;
          if (['Owner', 'Share', 'Rule'].includes(first.kind)) expect(first.text, about).toContain(user.name);
        }
        const causes = (list) => [...new Set(list.map(({ cause }) => cause))].sort();
        const shared = paths.filter(({ cause, limits }) => !/All$/.test(cause) && limits.length === 0);
        const granted = reference.grants(user.username, record).filter((grant) => grant.level !== 'None');
        expect(causes(granted), about).toEqual(expect.arrayContaining(causes(shared)));
      }

      const user = random.pick(Object.keys(world.users));
      const { recordAccess } = await org.admin.data(
        `{ recordAccess(userId: "${org.id(user)}", recordIds: ["${org.id(record)}"]) { MaxAccessLevel } }`,
      );
      const askers = viewers(world).includes(user) ? ['admin', user] : ['admin'];
      for (const asker of askers) {
        const { level, paths } = await explanationOf(org, asker, user, record);
        const levels = [level, best(paths.map((path) => path.level))];
        expect(levels, `${asker} about ${user} on ${record}`).toEqual(
          Array(2).fill(recordAccess[0].MaxAccessLevel),
        );
      }
    }
  },
);

test.each(seeds(1))(
  'nobody else is told of a record or field that they cannot read (SEED=%i)',
  async (seed) => {
    const random = new Random(seed);
    const reference = new Reference(randomWorld(random));
    const org = await createOrg(reference.world);
    const records = OBJECTS.flatMap((object) => namesOf(reference.world, object));

    for (const user of viewers(reference.world)) {
      const hidden = records.filter((record) => reference.level(user, record) === 'None');
      const visible = records.filter((record) => !hidden.includes(record));
      for (const record of random.shuffled(visible).slice(0, 4)) {
        const { paths, misses, summary } = await explanationOf(org, user, user, record);
        const text = JSON.stringify({ paths, summary });
        const words = new Set(text.match(/\w+/g));
        expect(misses).toEqual([]);
        expect(
          hidden.filter((other) => words.has(other) || words.has(org.id(other))),
          text,
        ).toEqual([]);
        for (const { kind, name, criteria } of paths.flatMap(({ steps }) => steps)) {
          const unreadable = criteria.filter(
            ({ field }) => !reference.canReadField(user, name.split('.')[0], field),
          );
          expect(unreadable, `${user} on ${record}: ${kind} ${name}`).toEqual([]);
        }
      }
    }
  },
);
