import { type Level, rank } from '../../model/level.ts';
import type { Audience } from '../../model/permission-set.ts';
import type { UserSummary } from '../everyone.ts';
import { plural } from '../words.ts';

/** How many records or users stand for all those of a change. */
export const SAMPLES = 5;

export interface AffectedUser {
  readonly user: UserSummary;
  readonly recordCount: number;
}

export interface SampleRecord {
  readonly id: string;
  readonly name: string | null;
}

/** Users whose level on some records of one object would go from one value to another. */
export interface LevelChange {
  readonly object: string;
  readonly from: Level;
  readonly to: Level;
  readonly gain: boolean;
  readonly userCount: number;
  readonly recordCount: number;
  /** Of a user and a record. */
  readonly pairCount: number;
  readonly guestCount: number;
  readonly externalUserCount: number;
  /** Most records first. */
  readonly users: readonly AffectedUser[];
  readonly sampleRecords: readonly SampleRecord[];
}

/** Users who can read an object, and whose permission on one of its fields would go from one level to another. */
export interface FieldChange {
  readonly object: string;
  readonly field: string;
  readonly from: Level;
  readonly to: Level;
  readonly gain: boolean;
  readonly userCount: number;
  readonly guestCount: number;
  readonly externalUserCount: number;
  /** The first by Username. */
  readonly sampleUsers: readonly UserSummary[];
}

/** What a change would do to who can see what. */
export interface Impact {
  readonly summary: string;
  readonly widens: boolean;
  readonly opensToGuests: boolean;
  readonly opensToExternalUsers: boolean;
  readonly usersGaining: number;
  readonly usersLosing: number;
  readonly recordsGained: number;
  readonly recordsLost: number;
  readonly changes: readonly LevelChange[];
  readonly fieldChanges: readonly FieldChange[];
  readonly warnings: readonly string[];
}

export function countAudience(users: readonly AffectedUser[], audience: Audience): number {
  return users.filter(({ user }) => user.audience === audience).length;
}

export function impactOf(
  unsorted: readonly LevelChange[],
  recordsGained: number,
  recordsLost: number,
  unsortedFields: readonly FieldChange[],
): Impact {
  const changes = sorted(unsorted, ({ object }) => object);
  const fieldChanges = sorted(unsortedFields, nameOfField);
  const gains = changes.filter(({ gain }) => gain);
  const usersGaining = countUsers(gains);
  const usersLosing = countUsers(changes.filter(({ gain }) => !gain));
  const fieldGains = fieldChanges.filter(({ gain }) => gain);
  const allGains = [...gains, ...fieldGains];
  const onRecords = [
    describe(usersGaining, 'gain', recordsGained),
    describe(usersLosing, 'lose', recordsLost),
  ];
  const sentences = [
    ...(changes.length > 0 ? onRecords : []),
    ...describeFields('widens', fieldGains),
    ...describeFields(
      'narrows',
      fieldChanges.filter(({ gain }) => !gain),
    ),
  ];
  return {
    summary: sentences.join(' ') || "Nobody's access changes.",
    widens: allGains.length > 0,
    opensToGuests: allGains.some(({ guestCount }) => guestCount > 0),
    opensToExternalUsers: allGains.some(({ externalUserCount }) => externalUserCount > 0),
    usersGaining,
    usersLosing,
    recordsGained,
    recordsLost,
    changes,
    fieldChanges,
    warnings: [...gains.flatMap(warningsOf), ...fieldGains.flatMap(fieldWarningsOf)],
  };
}

export function nameOfField({ object, field }: FieldChange): string {
  return `${object}.${field}`;
}

function sorted<Change extends LevelChange | FieldChange>(
  changes: readonly Change[],
  nameOf: (change: Change) => string,
): Change[] {
  return [...changes].sort(
    (a, b) =>
      Number(b.gain) - Number(a.gain) ||
      nameOf(a).localeCompare(nameOf(b), 'en') ||
      rank(a.from) - rank(b.from) ||
      rank(a.to) - rank(b.to),
  );
}

function countUsers(changes: readonly LevelChange[]): number {
  return new Set(changes.flatMap(({ users }) => users.map(({ user }) => user.id))).size;
}

function describe(users: number, verb: string, records: number): string {
  if (users === 0) return `Nobody ${verb}s access.`;
  return `${plural(users, 'user')} ${verb}${users === 1 ? 's' : ''} access to ${plural(records, 'record')}.`;
}

function describeFields(verb: string, changes: readonly FieldChange[]): string[] {
  const { size } = new Set(changes.map(nameOfField));
  return size > 0 ? [`Access ${verb} on ${plural(size, 'field')}.`] : [];
}

function fieldWarningsOf(change: FieldChange): string[] {
  const { to, guestCount, externalUserCount } = change;
  return [
    ...(guestCount > 0 ? ['Anyone without a token'] : []),
    ...(externalUserCount > 0 ? [plural(externalUserCount, 'external user')] : []),
  ].map((who) => `${who} would gain ${to} on the field ${nameOfField(change)}.`);
}

function warningsOf({ object, to, users }: LevelChange): string[] {
  const records = (amount: number): string => plural(amount, `${object} record`);
  const guests = users.filter(({ user }) => user.audience === 'guest');
  const external = users.filter(({ user }) => user.audience === 'external');
  return [
    ...guests.map(
      ({ user, recordCount }) =>
        `Anyone without a token could read ${records(recordCount)} more, as the guest of ${user.username}.`,
    ),
    ...external.slice(0, 1).map(({ recordCount }) => {
      const amount = external.length === 1 ? records(recordCount) : `up to ${records(recordCount)} each`;
      return `${plural(external.length, 'external user')} would gain ${to} on ${amount}.`;
    }),
  ];
}
