import { fieldsOf, itemsOf, type World } from '../reference/world.ts';
import { shareName } from '../support/description.ts';
import type { Call } from './perform.ts';
import type { Random } from './random.ts';
import {
  ASSOCIATIONS,
  namesOf,
  OBJECTS,
  OWNED,
  randomAssociation,
  randomFields,
  randomOwner,
  randomRecord,
  VALUES,
} from './random-objects.ts';
import { randomShare } from './random-sharing.ts';
import { putShare, recordPrefix } from './random-world.ts';

/**
 * Changes `world`, and gives the calls that do the same to the real org. If what it drew cannot be done, it
 * gives nothing and leaves the world as it was.
 */
export type ChangeKind = (random: Random, world: World) => Call[] | undefined;

function pickItem(random: Random, world: World, objects: string[]) {
  return random.pick(itemsOf(world).filter(({ object }) => objects.includes(object)));
}

const insert =
  (objects: string[], make): ChangeKind =>
  (random, world) => {
    const object = random.pick(objects);
    const fields = make(random, world, object);
    if (!fields) return;
    const name = random.name(`${recordPrefix(object)}new`);
    world.records[object][name] = fields;
    return [['insert', object, { [name]: { ...fields } }]];
  };

const update =
  (objects: string[], isChanged: (field: string) => boolean): ChangeKind =>
  (random, world) => {
    const { object, name, fields } = pickItem(random, world, objects);
    const drawn = Object.entries(randomFields(random, world, object, name)).filter(([field]) =>
      isChanged(field),
    );
    const values = Object.fromEntries(random.some(0.7, drawn));
    if (Object.keys(values).length === 0) return;
    Object.assign(fields, values);
    return [['update', name, values]];
  };

const remove =
  (objects: string[]): ChangeKind =>
  (random, world) => {
    const item = pickItem(random, world, objects);
    if (!item) return;
    deleteRecord(world, item.object, item.name);
    return [['delete', item.name]];
  };

/** Details, teams, assignments and shares go with the record. Other lookups to it are cleared. */
function deleteRecord(world: World, object: string, name: string) {
  delete world.records[object][name];
  world.shares = world.shares.filter(({ record }) => record !== name);
  for (const child of itemsOf(world)) {
    const field = Object.keys(child.fields).find((field) => child.fields[field] === name);
    if (!field) continue;
    if (fieldsOf(world, child.object)[field]?.type === 'Lookup') child.fields[field] = null;
    else deleteRecord(world, child.object, child.name);
  }
}

export const RECORD_CHANGES: Record<string, ChangeKind> = {
  insertRecord: insert(OBJECTS, randomRecord),
  editRecord: update(OBJECTS, (field) => field in VALUES || field === 'RecordTypeId'),
  editAccount: update(['Account'], (field) => field in VALUES || field === 'IsExcludedFromRealign'),
  editOpportunity: update(['Opportunity'], (field) => field === 'IsPrivate' || field === 'Territory2Id'),
  reparent: update(OBJECTS, (field) => /^(Account|Contact|Parent|Project|Milestone)(Id|__c)$/.test(field)),
  deleteRecord: remove(OBJECTS),
  insertAssociation: insert(ASSOCIATIONS, randomAssociation),
  deleteAssociation: remove(ASSOCIATIONS),

  editTeamMember(random, world) {
    const member = pickItem(random, world, ['AccountTeamMember', 'OpportunityTeamMember', 'CaseTeamMember']);
    if (!member) return;
    const field = random.pick(Object.keys(member.fields).filter((field) => field.endsWith('AccessLevel')));
    member.fields[field] = member.fields[field] === 'Edit' ? 'Read' : 'Edit';
    return [['update', member.name, { [field]: member.fields[field] }]];
  },

  transfer(random, world) {
    const { object, name, fields } = pickItem(random, world, OWNED);
    const owner = randomOwner(random, world, object);
    if (owner === fields.OwnerId) return;
    fields.OwnerId = owner;
    world.shares = world.shares.filter(({ record, cause }) => record !== name || cause !== 'Manual');
    return [random.chance(0.5) ? ['transfer', name, owner] : ['update', name, { OwnerId: owner }]];
  },

  share(random, world) {
    const share = randomShare(random, world);
    if (!share) return;
    putShare(world, share);
    return [['share', share.record, share.to, share.level, share]];
  },

  unshare(random, world) {
    // A synchronised row has no name, because the call gives no Id.
    const share = random.pick(world.shares.filter(({ isSynced }) => !isSynced));
    if (!share) return;
    world.shares = world.shares.filter((other) => other !== share);
    return [['delete', shareName(share)]];
  },

  syncShares(random, world) {
    const object = random.pick(OWNED);
    const cause = random.pick(world.objects[object].reasons);
    if (!cause || world.objects[object].default === 'ControlledByParent') return;
    const records = random.some(0.6, namesOf(world, object));
    const drawn = random.several(0, 5, () => randomShare(random, world, object));
    const wanted = drawn
      .filter((share) => records.includes(share?.record))
      .map((share) => ({ ...share, cause }));
    const shares = [...new Map(wanted.map((share) => [shareName(share), share])).values()];
    world.shares = world.shares.filter((share) => share.cause !== cause || !records.includes(share.record));
    world.shares.push(...shares.map((share) => ({ ...share, isSynced: true })));
    return [['syncShares', object, cause, records, shares]];
  },
};
