import { type Level, rank } from '../../model/level.ts';
import type { Audience } from '../../model/permission-set.ts';
import type { UserSummary } from '../everyone.ts';
import { plural } from '../words.ts';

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
  readonly warnings: readonly string[];
}

export function countAudience(users: readonly AffectedUser[], audience: Audience): number {
  return users.filter(({ user }) => user.audience === audience).length;
}

export function impactOf(
  unsorted: readonly LevelChange[],
  recordsGained: number,
  recordsLost: number,
): Impact {
  const changes = [...unsorted].sort(
    (a, b) =>
      Number(b.gain) - Number(a.gain) ||
      a.object.localeCompare(b.object, 'en') ||
      rank(a.from) - rank(b.from) ||
      rank(a.to) - rank(b.to),
  );
  const gains = changes.filter(({ gain }) => gain);
  const usersGaining = countUsers(gains);
  const usersLosing = countUsers(changes.filter(({ gain }) => !gain));
  const summary =
    changes.length === 0
      ? "Nobody's access changes."
      : `${describe(usersGaining, 'gain', recordsGained)} ${describe(usersLosing, 'lose', recordsLost)}`;
  return {
    summary,
    widens: gains.length > 0,
    opensToGuests: gains.some(({ guestCount }) => guestCount > 0),
    opensToExternalUsers: gains.some(({ externalUserCount }) => externalUserCount > 0),
    usersGaining,
    usersLosing,
    recordsGained,
    recordsLost,
    changes,
    warnings: gains.flatMap(warningsOf),
  };
}

function countUsers(changes: readonly LevelChange[]): number {
  return new Set(changes.flatMap(({ users }) => users.map(({ user }) => user.id))).size;
}

function describe(users: number, verb: string, records: number): string {
  if (users === 0) return `Nobody ${verb}s access.`;
  return `${plural(users, 'user')} ${verb}${users === 1 ? 's' : ''} access to ${plural(records, 'record')}.`;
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
