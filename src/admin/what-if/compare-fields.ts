import { classifiedFields } from '../../access/classification.ts';
import { concealedFields } from '../../access/concealment.ts';
import type { Viewer } from '../../access/viewer.ts';
import { EVERY_RECORD } from '../../model/filter.ts';
import { type Level, rank } from '../../model/level.ts';
import { groupBy, memoize, memoize2, remember } from '../../model/memo.ts';
import type { Field, SObject } from '../../model/object.ts';
import type { Org, User } from '../../model/org.ts';
import type { Audience, PermissionSet } from '../../model/permission-set.ts';
import { diffMetadata } from '../../store/org-store.ts';
import { inTurns, summaryOf } from '../everyone.ts';
import { conditionsOf } from '../needs.ts';
import type { ViewerPair } from './compare.ts';
import { type FieldChange, SAMPLES } from './impact.ts';

interface ObjectField {
  readonly object: SObject;
  readonly field: Field;
}

/** One field, as it is and as it would be. */
type FieldPair = readonly [before: ObjectField, after: ObjectField];

/** Users who hold the same permissions, now and afterwards, so that the first can answer for all. */
type Cohort = readonly User[];

type FieldShift = Pick<FieldChange, 'object' | 'field' | 'from' | 'to' | 'gain'> & {
  readonly cohorts: Cohort[];
};

/** Who would gain or lose a field of an object that they can read. A new field has no values to give away. */
export async function compareFields(
  org: Org,
  proposed: Org,
  viewers: readonly ViewerPair[],
  signal: AbortSignal | undefined,
): Promise<FieldChange[]> {
  const fields = lastingFields(org, proposed);
  const suspects = suspectsAmong(fields, org, proposed);
  const affected = viewers
    .filter(([was, will]) => suspects.length > 0 || holdingsOf(was) !== holdingsOf(will))
    .sort(([a], [b]) => byUsername(a.user, b.user));
  const shifts = new Map<string, FieldShift>();
  const note = (
    [was, will]: ViewerPair,
    [before, after]: FieldPair,
    from: Level,
    to: Level,
    cohort: Cohort,
  ): void => {
    const gain = rank(to) > rank(from);
    if (from === to || !(gain ? mayRead(will, after.object) : mayRead(was, before.object))) return;
    const shift = { object: after.object.name, field: after.field.name, from, to, gain };
    const key = Object.values(shift).join();
    remember(shifts, key, (): FieldShift => ({ ...shift, cohorts: [] })).cohorts.push(cohort);
  };
  await inTurns(signal, groupBy(affected, (pair) => pair.map(holdingsOf).join()).values(), (pairs) => {
    const cohort = pairs.map(([, { user }]) => user);
    for (const [was, will] of pairs.slice(0, 1)) {
      for (const field of holdingsOf(was) === holdingsOf(will) ? suspects : fields)
        note([was, will], field, levelOn(was, field[0]), levelOn(will, field[1]), cohort);
    }
    return [];
  });
  const concealable = fields.filter(
    ([before, after]) => isConcealable(org, before) || isConcealable(proposed, after),
  );
  const inOrder = concealable.length > 0 ? viewers.toSorted(([a], [b]) => byUsername(a.user, b.user)) : [];
  await inTurns(signal, inOrder, (pair) => {
    for (const field of concealable)
      for (const [from, to] of concealmentShifts(pair, field)) note(pair, field, from, to, [pair[1].user]);
    return [];
  });
  return [...shifts.values()].map(describeShift);
}

const classifiedIn = memoize2(({ metadata }: Org, object: SObject): string[] =>
  [...metadata.restrictionRule.values()].flatMap(({ object: name, classification }) =>
    name === object.name && classification ? classifiedFields(object, classification) : [],
  ),
);

function isConcealable(org: Org, { object, field }: ObjectField): boolean {
  return classifiedIn(org, object).includes(field.name);
}

/** A field shows on the records that meet some conditions. It may be lost by a new one, and gained by one that goes. */
function concealmentShifts([was, will]: ViewerPair, [before, after]: FieldPair): (readonly [Level, Level])[] {
  if (levelOn(was, before) === 'None' || levelOn(will, after) === 'None') return [];
  const conditions = (viewer: Viewer, { object, field }: ObjectField): string[] =>
    conditionsOf(concealedFields(viewer, object).get(field.name) ?? EVERY_RECORD);
  const [old, next] = [conditions(was, before), conditions(will, after)];
  const [from, to] = [
    old.length > 0 ? 'Read' : levelOn(was, before),
    next.length > 0 ? 'Read' : levelOn(will, after),
  ];
  return [
    ...(next.some((each) => !old.includes(each)) ? [[from, 'None'] as const] : []),
    ...(old.some((each) => !next.includes(each)) ? [['None', to] as const] : []),
  ];
}

function lastingFields(org: Org, proposed: Org): FieldPair[] {
  return [...org.objects.values()].flatMap((object) => {
    const nextObject = proposed.objects.get(object.name);
    return [...object.fields.values()].flatMap((field): FieldPair[] => {
      const next = nextObject?.fields.get(field.name);
      if (!nextObject || !next) return [];
      const after = { object: nextObject, field: next };
      return [[{ object, field }, after]];
    });
  });
}

/** The fields that can change for a user who keeps their profile and assignments. */
function suspectsAmong(fields: readonly FieldPair[], org: Org, proposed: Org): readonly FieldPair[] {
  const changes = diffMetadata(org.metadata, proposed.metadata);
  if (changes.some(({ kind }) => kind === 'permissionSetGroup')) return fields;
  const sets = changes.flatMap(({ kind, name }) =>
    kind === 'profile' || kind === 'permissionSet' || kind === 'mutingPermissionSet'
      ? [[org.metadata[kind].get(name), proposed.metadata[kind].get(name)]]
      : [],
  );
  return fields.filter(([{ object, field }, after]) => {
    const saidBy = (set: PermissionSet | undefined): string =>
      JSON.stringify([
        set?.activationRequired ?? false,
        set?.objects[object.name],
        set?.fields[`${object.name}.${field.name}`],
      ]);
    return (
      field.required !== after.field.required || sets.some(([was, will]) => saidBy(was) !== saidBy(will))
    );
  });
}

/** All that decides a user's permissions in one org. A guest's may follow their own sharing rules. */
const holdingsOf = memoize(({ org, user }: Viewer): string => {
  const assigned = (org.assignments.get(user.id) ?? []).map(
    ({ values }) => values.PermissionSetId ?? values.PermissionSetGroupId,
  );
  const kind = user.audience === 'guest' ? user.id : user.audience;
  return JSON.stringify([user.active, kind, user.profile, assigned.sort()]);
});

function levelOn({ permissions }: Viewer, { object, field }: ObjectField): Level {
  if (!permissions.onField(object, field, 'read')) return 'None';
  return permissions.onField(object, field, 'edit') ? 'Edit' : 'Read';
}

/** Only business records are sure to need an object permission; users and team members are read without one. */
function mayRead({ user, permissions }: Viewer, object: SObject): boolean {
  const isBusiness = object.kind === 'owned' || object.kind === 'detail';
  return isBusiness ? permissions.onObject(object, 'read') : user.active;
}

function byUsername(a: User, b: User): number {
  return a.username < b.username ? -1 : 1;
}

function describeShift({ cohorts, ...shift }: FieldShift): FieldChange {
  const count = (some: readonly Cohort[]): number => some.reduce((sum, { length }) => sum + length, 0);
  const among = (audience: Audience): Cohort[] => cohorts.filter(([user]) => user?.audience === audience);
  const firsts = cohorts.slice(0, SAMPLES).flatMap((cohort) => cohort.slice(0, SAMPLES));
  return {
    ...shift,
    userCount: count(cohorts),
    guestCount: count(among('guest')),
    externalUserCount: count(among('external')),
    sampleUsers: firsts.sort(byUsername).slice(0, SAMPLES).map(summaryOf),
  };
}
