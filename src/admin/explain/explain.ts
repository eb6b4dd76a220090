import type { Access } from '../../access/expression.ts';
import { defaultFor } from '../../access/sharing.ts';
import type { Viewer } from '../../access/viewer.ts';
import { parseId } from '../../model/id.ts';
import type { Level } from '../../model/level.ts';
import { fieldNamed, type SObject } from '../../model/object.ts';
import { objectsOfIds, readerFor } from '../../records/read/by-id.ts';
import { isReadable } from '../../records/read/query.ts';
import type { Reader } from '../../records/read/reader.ts';
import type { Session } from '../../records/session.ts';
import { summaryOf, type UserSummary } from '../everyone.ts';
import { labelOf, nameFieldOf } from '../words.ts';
import { disclose } from './disclose.ts';
import { type Evidence, gather } from './evidence.ts';
import { findMisses, type Miss } from './misses.ts';
import { Narrator } from './narrator.ts';
import { missingPermission, type Path, tellRoutes } from './paths.ts';
import { ladderOf, routesTo } from './routes.ts';

export interface Explanation {
  readonly recordId: string;
  readonly object: string | null;
  readonly recordName: string | null;
  readonly user: UserSummary | null;
  readonly level: Level;
  readonly summary: string;
  readonly paths: readonly Path[];
  readonly misses: readonly Miss[];
}

/** Why a user, by default the caller, can or cannot see a record. Only administrators may ask about others. */
export function explain(session: Session, recordId: string, userId?: string): Promise<Explanation> {
  return session.readSnapshot(async (caller) => {
    const { viewer } = readerFor(caller, userId);
    const { isAdmin, org } = caller.viewer;
    const found = await findEvidence(caller, recordId, async (object) =>
      ladderOf(viewer, object).map(([, access]) => access),
    );
    const record = found && knownAs(caller.viewer, found);
    const routes = record ? routesTo(record, ladderOf(viewer, record.object)) : [];
    const level = routes[0]?.level ?? 'None';
    if (!record || (level === 'None' && !isAdmin)) return unexplained(recordId, viewer, isAdmin);

    const snapshot = { db: caller.db, org };
    const told = await tellRoutes(new Narrator(snapshot, caller.viewer), viewer.user, routes);
    const paths = isAdmin ? told.map(({ path }) => path) : await disclose(caller, told, level);
    const user = summaryFor(viewer, isAdmin);
    const verdict = level === 'None' ? 'cannot see' : `has ${level} on`;
    return {
      recordId: record.id,
      object: record.object.name,
      recordName: record.name,
      user,
      level,
      summary: `${user?.name ?? 'A guest'} ${verdict} ${record.name}. ${paths[0]?.sentence ?? whyNot(viewer, record)}`,
      paths,
      misses: level === 'None' && viewer.user.active ? await findMisses(snapshot, viewer, record) : [],
    };
  });
}

/** A record whose name is concealed from the caller goes by its Id. */
function knownAs(caller: Viewer, record: Evidence): Evidence {
  const field = fieldNamed(record.object, nameFieldOf(record.object) ?? 'Id');
  return isReadable(caller, record.object, field) ? record : { ...record, name: record.id };
}

/** The answer for a record that is missing, or is hidden from the caller. */
export function unexplained(recordId: string, viewer?: Viewer, isAdmin = false): Explanation {
  return {
    recordId: parseId(recordId) ?? recordId,
    object: null,
    recordName: null,
    user: viewer ? summaryFor(viewer, isAdmin) : null,
    level: 'None',
    summary: isAdmin ? 'There is no such record.' : 'There is no such record, or it is hidden from you.',
    paths: [],
    misses: [],
  };
}

/** A user's own role can be hidden from them, and a guest can read no user at all. */
function summaryFor({ user }: Viewer, isAdmin: boolean): UserSummary | null {
  if (isAdmin) return summaryOf(user);
  return user.audience === 'guest' ? null : { ...summaryOf(user), role: null };
}

/** What some expressions ask about a record of any object. */
export async function findEvidence(
  reader: Reader,
  recordId: string,
  expressionsFor: (object: SObject) => Promise<readonly Access[]>,
): Promise<Evidence | undefined> {
  const snapshot = { db: reader.db, org: reader.viewer.org };
  for (const [object, [id = '']] of await objectsOfIds(reader, [recordId])) {
    const evidence = await gather(snapshot, object, id, await expressionsFor(object));
    if (evidence) return evidence;
  }
  return undefined;
}

function whyNot({ user, permissions }: Viewer, { object }: Evidence): string {
  if (!user.active) return `${labelOf(user)} is inactive.`;
  if (object.kind !== 'owned' && object.kind !== 'detail')
    return `The fixed rules for ${object.name} do not allow it.`;
  const model = defaultFor(object, user.audience);
  const reason =
    object.kind === 'detail' || model === 'ControlledByParent'
      ? `${object.name} is controlled by its parent.`
      : user.audience === 'guest'
        ? 'No guest rule shares it.'
        : `The ${user.audience === 'internal' ? '' : 'external '}default for ${object.name} is ${model}, and nothing shares it with them.`;
  return permissions.onObject(object, 'read')
    ? reason
    : `${missingPermission(user, object, 'Read').text} ${reason}`;
}
