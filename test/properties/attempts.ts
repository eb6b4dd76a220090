import { isMember } from '../reference/people.ts';
import { type Fields, fieldsOf, type World } from '../reference/world.ts';
import type { Names } from '../support/names.ts';
import { shareRecord } from '../support/person.ts';
import type { Random } from './random.ts';
import {
  activeUsers,
  OBJECTS,
  OWNED,
  REASONS,
  randomAssociation,
  randomFields,
  VALUES,
} from './random-objects.ts';
import { randomChildLevels } from './random-sharing.ts';
import { assignable } from './random-world.ts';

// Writes that a user who wants more might try. Many are refused.

export interface Write {
  operation: 'insert' | 'update' | 'delete';
  object: string;
  id?: string;
  values?: Fields;
  /** It gives the record a new owner or parent. */
  isMove?: boolean;
}

interface Attempt {
  random: Random;
  world: World;
  names: Names;
  user: string;
  /** The records on which the user has at least this level. */
  having(level: string): string[];
}

function pickRecord({ random, names, having }: Attempt, level: string, objects = OBJECTS) {
  return random.pick(having(level).filter((name) => objects.includes(names.objectOf(name))));
}

/** Mostly the user, or someone through whom access would come to them. */
function beneficiary({ random, world, user }: Attempt, withGroups = false): string {
  const groups = [...Object.keys(world.groups), ...Object.keys(world.roles).map((role) => `role:${role}`)];
  const own = random.pick(groups.filter((group) => withGroups && isMember(world, user, group)));
  return random.pick([user, user, own ?? user, own ?? user, random.pick(activeUsers(world))]);
}

function insert({ names, random }: Attempt, object: string, values: Fields): Write {
  return { operation: 'insert', object, values: names.newRecord(object, random.name('new'), values) };
}

function update({ names }: Attempt, record: string, values: Fields, isMove = false): Write {
  const object = names.objectOf(record);
  return { operation: 'update', object, id: names.id(record), values: names.withIds(object, values), isMove };
}

function share(attempt: Attempt, objects: string[]): Write | undefined {
  const { random, names } = attempt;
  const record = pickRecord(attempt, 'All', objects);
  if (!record) return;
  const [object, values] = shareRecord(names, {
    record,
    to: beneficiary(attempt, true),
    level: random.pick(['Read', 'Edit']),
    cause: random.maybe(0.2, REASONS) ?? 'Manual',
    children: names.objectOf(record) === 'Account' ? randomChildLevels(random) : undefined,
  });
  return insert(attempt, object, values);
}

function change(attempt: Attempt, isChanged: (field: string) => boolean, isMove: boolean): Write | undefined {
  const { random, world, names } = attempt;
  const record = pickRecord(attempt, 'Edit');
  if (!record) return;
  const drawn = Object.entries(randomFields(random, world, names.objectOf(record), record));
  return update(attempt, record, Object.fromEntries(drawn.filter(([field]) => isChanged(field))), isMove);
}

const isParent = (field: string) => /^(AccountId|Project__c|Milestone__c|Contact__c)$/.test(field);

export const ATTEMPTS: Record<string, (attempt: Attempt) => Write | undefined> = {
  share: (attempt) => share(attempt, OWNED),
  shareAccount: (attempt) => share(attempt, ['Account']),
  edit: (attempt) => change(attempt, (field) => field in VALUES, false),
  editLinks: (attempt) => change(attempt, (field) => !(field in VALUES) && !isParent(field), false),
  reparent: (attempt) => change(attempt, isParent, true),

  transfer(attempt) {
    const record = pickRecord(attempt, attempt.random.pick(['Edit', 'All']), OWNED);
    return record && update(attempt, record, { OwnerId: beneficiary(attempt) }, true);
  },

  joinTeam(attempt) {
    const { random, world, names } = attempt;
    const record = pickRecord(attempt, 'All', ['Account', 'Opportunity', 'Case']);
    const object = record && `${names.objectOf(record)}TeamMember`;
    const drawn = object && randomAssociation(random, world, object);
    if (!drawn) return;
    const [recordField, userField] = Object.keys(drawn);
    return insert(attempt, object, { ...drawn, [recordField]: record, [userField]: beneficiary(attempt) });
  },

  insert(attempt) {
    const { random, world } = attempt;
    const object = random.pick(OBJECTS);
    const lookups = Object.entries(fieldsOf(world, object))
      .filter(([, { to }]) => to)
      .map(([field, { to }]) => [
        field,
        pickRecord(attempt, random.pick(['None', 'Read', 'Edit']), [to]) ?? null,
      ]);
    return insert(attempt, object, Object.fromEntries(lookups));
  },

  delete(attempt) {
    const record = pickRecord(attempt, 'All');
    if (!record || attempt.random.chance(0.5)) return;
    return { operation: 'delete', object: attempt.names.objectOf(record), id: attempt.names.id(record) };
  },

  changeSetup(attempt) {
    const { random, world, user } = attempt;
    const [GroupId, Territory2Id] = [world.groups, world.territories].map((all) =>
      random.pick(Object.keys(all)),
    );
    return random.pick([
      () => update(attempt, user, { UserRoleId: 'Role0' }),
      () => insert(attempt, 'GroupMember', { GroupId, UserOrGroupId: user }),
      () =>
        insert(attempt, 'PermissionSetAssignment', {
          AssigneeId: user,
          PermissionSetId: assignable(world)[0],
        }),
      () => insert(attempt, 'UserTerritory2Association', { Territory2Id, UserId: user }),
    ])();
  },
};
