import { sql } from 'drizzle-orm';
import { BUILT_IN_OBJECTS, buildObjects } from '../model/build-objects.ts';
import { RowcauseError } from '../model/errors.ts';
import { draftOf, type Metadata, type MetadataDraft, type StoredObject } from '../model/metadata.ts';
import type { Objects } from '../model/object.ts';
import type { Org } from '../model/org.ts';
import { FIRST_REASON_CODE } from '../model/share.ts';
import { dropShares } from '../recalc/after-write.ts';
import { keptCriteria, retypedFields } from '../recalc/criteria.ts';
import { saveMetadata } from '../recalc/org-changed.ts';
import { requireAdmin } from '../records/session.ts';
import { syncMirrors } from '../records/write/derived-rows.ts';
import { lockOrg, viewerIn, type Writer } from '../records/writer.ts';
import { checkEncodable } from '../store/encoding.ts';
import { lock } from '../store/locks.ts';
import { diffMetadata } from '../store/org-store.ts';
import { syncTables } from '../store/sync-tables.ts';
import { waitingAtMost } from '../store/table-locks.ts';
import { respellPermissions } from './respell-permissions.ts';
import { validateMetadata } from './validate.ts';

/** Takes the org lock. Who is an administrator is asked again once it is had. */
export async function lockAsAdmin(writer: Writer): Promise<void> {
  requireAdmin({ viewer: viewerIn(writer) });
  await lockOrg(writer);
  requireAdmin({ viewer: viewerIn(writer) });
}

/** What an org's metadata and objects would be after an edit. It throws if they would be impossible. */
export function planMetadata(
  org: Org,
  edit: (draft: MetadataDraft) => void,
): { metadata: Metadata; objects: Objects } {
  const metadata = draftOf(org.metadata);
  edit(metadata);
  numberObjects(org.metadata, metadata.object);
  const objects = buildObjects(metadata.object);
  respellPermissions(metadata, objects);
  validateMetadata(metadata, objects, org);
  for (const { object, filter } of keptCriteria(org.metadata)) {
    const [was, will] = [org.objects.get(object)?.fields, objects.get(object)?.fields];
    // All that a rule can ask of an untyped field is whether it is blank, which a checkbox never is.
    const field = retypedFields(object, filter, org.objects, objects).find(
      (name) => !was?.get(name)?.untyped || will?.get(name)?.storage === 'boolean',
    );
    if (field)
      throw new RowcauseError(
        'INVALID_METADATA',
        `${object}.${field} cannot change its type while a sharing rule reads it: deactivate the rule first`,
      );
  }
  return { metadata, objects };
}

/** Edits any component but the sharing rules, and brings the tables into line. `editRules` must follow. */
export async function editMetadata(writer: Writer, edit: (draft: MetadataDraft) => void): Promise<void> {
  await lockAsAdmin(writer);
  const before = writer.org;
  const { metadata, objects } = planMetadata(before, edit);
  const changes = diffMetadata(before.metadata, metadata);
  if (changes.length === 0) return;
  checkEncodable(writer.backend.encoding, changes);
  if (changes.some(({ kind }) => kind === 'object'))
    await waitingAtMost(writer.tx, writer.tableWaitMs, () => syncTables(writer.tx, objects, before.objects));
  for (const object of before.objects.values()) {
    const kept = objects.get(object.name)?.sharingReasons ?? [];
    for (const { code } of object.sharingReasons.filter(
      ({ name }) => !kept.some((reason) => reason.name === name),
    )) {
      await lock(writer.tx, 'reasons', 'exclusive', object.name);
      if (object.kind === 'owned') await dropShares(writer, object, sql`s.cause = ${code}`);
    }
  }
  await syncMirrors(writer, metadata);
  await saveMetadata(writer, metadata);
}

/** An object keeps its number, and a reason its code, for as long as it exists. */
function numberObjects(before: Metadata, objects: Map<string, StoredObject>): void {
  let next = Math.max(-1, ...[...before.object.values()].map(({ number }) => number ?? -1)) + 1;
  for (const [name, object] of objects) {
    const old = before.object.get(name);
    const reasons = object.sharingReasons?.map((reason) => reason.name) ?? [];
    const codes = new Map(
      Object.entries(old?.reasonCodes ?? {}).filter(([reason]) => reasons.includes(reason)),
    );
    for (let code = FIRST_REASON_CODE; codes.size < new Set(reasons).size; code++) {
      const reason = reasons.find((each) => !codes.has(each));
      if (reason && ![...codes.values()].includes(code)) codes.set(reason, code);
    }
    objects.set(name, {
      ...object,
      number: BUILT_IN_OBJECTS.has(name) ? undefined : (old?.number ?? next++),
      reasonCodes: codes.size > 0 ? Object.fromEntries(codes) : undefined,
    });
  }
}
