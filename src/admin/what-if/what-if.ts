import { sql } from 'drizzle-orm';
import { rolesAbove, withEnclosed } from '../../access/membership.ts';
import { findTarget } from '../../access/targets.ts';
import { newViewer } from '../../access/viewer.ts';
import { buildOrg } from '../../model/build-org.ts';
import { rank } from '../../model/level.ts';
import type { SObject } from '../../model/object.ts';
import type { Org, Role, User } from '../../model/org.ts';
import { noteNamedRecords } from '../../recalc/named-records.ts';
import { requireAdmin, type Session } from '../../records/session.ts';
import { ints, list, query, queryOne } from '../../store/database.ts';
import { diffMetadata } from '../../store/org-store.ts';
import { column, recordTable } from '../../store/tables.ts';
import { inTurns, summaryOf } from '../everyone.ts';
import type { Snapshot } from '../needs.ts';
import { nameFieldOf } from '../words.ts';
import { compareAccess, type Shift, type ViewerPair } from './compare.ts';
import { compareFields } from './compare-fields.ts';
import { Foresight } from './foresight.ts';
import {
  countAudience,
  type Impact,
  impactOf,
  type LevelChange,
  SAMPLES,
  type SampleRecord,
} from './impact.ts';
import { type Proposal, proposeEdit, withManagerGroups } from './proposals.ts';
import { SetReader } from './set-reader.ts';

/** What some changes would do together. It reads one snapshot, and takes no lock. */
export function whatIf(session: Session, proposals: readonly Proposal[]): Promise<Impact> {
  return session.readSnapshot(({ db, viewer }) => {
    requireAdmin({ viewer });
    const { org } = viewer;
    const proposed = [...proposals, proposeEdit(() => ({}))].reduce(
      (current, proposal) => proposal(current, session.engine.settings),
      org,
    );
    return measureImpact({ db, org, signal: session.signal }, proposed);
  });
}

/** How access to business records and to fields differs between the stored org and a proposed one that has no pending rule. */
export async function measureImpact(snapshot: Snapshot, outcome: Org): Promise<Impact> {
  const { org, signal } = snapshot;
  const metadata = await noteNamedRecords(snapshot.db, org, outcome.metadata);
  // An org is built from its metadata too: a deploy may bring a guest's profile.
  const proposed = withManagerGroups(buildOrg({ ...outcome, metadata }));
  const mayBeAffected = sieve(org, proposed);
  const viewers = await inTurns(signal, proposed.users.values(), (user): ViewerPair[] => {
    const was = org.users.get(user.id) ?? { ...user, active: false };
    return mayBeAffected(was) ? [[newViewer(org, was), newViewer(proposed, user)]] : [];
  });
  const foresight = new Foresight(org, proposed);
  const changes: LevelChange[] = [];
  let [gained, lost] = [0, 0];
  const reader = new SetReader(snapshot);
  try {
    for (const object of await objectsWithRecords(snapshot, proposed)) {
      const [gains, losses] = [reader.newSet(), reader.newSet()];
      for (const shift of await compareAccess(reader, foresight, object, viewers, signal)) {
        const change = await describeShift(snapshot, object, shift);
        (change.gain ? gains : losses).orInPlace(shift.records);
        changes.push(change);
      }
      gained += gains.size;
      lost += losses.size;
    }
  } finally {
    reader.close();
  }
  return impactOf(changes, gained, lost, await compareFields(org, proposed, viewers, signal));
}

/**
 * If only sharing rules change, only their targets' members and superiors can be affected, and guests, whose permissions may follow
 * their rules. That is much cheaper to tell than each user's access.
 */
function sieve(org: Org, proposed: Org): (user: User) => boolean {
  const changes = diffMetadata(org.metadata, proposed.metadata).filter(({ kind }) => kind !== 'pendingRule');
  if (org.rows !== proposed.rows || changes.some(({ kind }) => kind !== 'sharingRule')) return () => true;
  const targets = changes
    .flatMap(({ name }) => [org, proposed].flatMap(({ metadata }) => metadata.sharingRule.get(name) ?? []))
    .flatMap(({ sharedTo }) => findTarget(org, sharedTo) ?? []);
  const enclosed = withEnclosed(org, targets);
  const [inside, superior] = [new Set(enclosed), new Set<Role | undefined>(rolesAbove(org, enclosed))];
  return (user) => user.audience === 'guest' || inside.has(user) || superior.has(user.role);
}

/** An object cannot change its kind while it has records; the real change is refused. */
async function objectsWithRecords({ db, org }: Snapshot, proposed: Org): Promise<SObject[]> {
  const objects = [...org.objects.values()].filter(
    ({ name, kind }) => (kind === 'owned' || kind === 'detail') && proposed.objects.get(name)?.kind === kind,
  );
  const tests = objects.map(({ name }) => sql`exists (select from ${recordTable(name)})`);
  const { found } = await queryOne<{ found: boolean[] }>(db, sql`select array[${list(tests)}] as found`);
  return objects.filter((_, index) => found[index]);
}

async function describeShift({ db }: Snapshot, object: SObject, shift: Shift): Promise<LevelChange> {
  const { from, to, records } = shift;
  const users = shift.users
    .sort((a, b) => b.recordCount - a.recordCount || (a.user.username < b.user.username ? -1 : 1))
    .map(({ user, recordCount }) => ({ user: summaryOf(user), recordCount }));
  const sampleRecords = await query<SampleRecord>(
    db,
    sql`select r0."Id" as id, ${column('r0', nameFieldOf(object) ?? 'Id')} as name from ${recordTable(object.name)} r0
        where r0.seq = any(${ints(records.toUint32Array().subarray(0, SAMPLES))}) order by r0.seq`,
  );
  return {
    object: object.name,
    from,
    to,
    gain: rank(to) > rank(from),
    userCount: users.length,
    recordCount: records.size,
    pairCount: users.reduce((sum, { recordCount }) => sum + recordCount, 0),
    guestCount: countAudience(users, 'guest'),
    externalUserCount: countAudience(users, 'external'),
    users,
    sampleRecords: [...sampleRecords],
  };
}
