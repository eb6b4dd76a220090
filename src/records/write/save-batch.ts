import { isForAdministrators } from '../../access/access-to.ts';
import { isAwaitedByRule } from '../../access/named-ids.ts';
import { quote } from '../../model/errors.ts';
import { textOf } from '../../model/org.ts';
import { saveMetadata } from '../../recalc/org-changed.ts';
import { lockOrg } from '../writer.ts';
import { auditChanges } from './audit.ts';
import { approved, type Batch, refuse, standing } from './batch.ts';
import { checkChildLevels } from './check-child-levels.ts';
import { checkAccountTree } from './check-cycles.ts';
import { checkAccess, checkWritable, completeRecords } from './check-fields.ts';
import { checkLookups } from './check-lookups.ts';
import { checkOwners } from './check-owners.ts';
import { checkSetup } from './check-setup.ts';
import { checkLoadedIds, checkUnique } from './check-unique.ts';
import { admitAwaitedMembers, syncSystemGroups } from './derived-rows.ts';
import { identify } from './identify.ts';
import { parseInputs } from './parse-input.ts';
import { insertRecords, updateRecords } from './persist.ts';
import { changeIds } from './repoint.ts';
import { nameManagerGroups, nameSetupRecords } from './setup-names.ts';

/** Inserts and updates records of any object but a share object. */
export async function saveBatch(batch: Batch): Promise<void> {
  parseInputs(batch);
  const abilities = await identify(batch, batch.object.kind === 'owned' ? ['Edit', 'Transfer'] : ['Edit']);
  if (batch.object.kind === 'mirror') keepOnlyIds(batch);
  checkAccess(batch, abilities);
  checkWritable(batch);
  // Before defaults are filled in: a default owner need not be someone whom the writer can see.
  await checkLookups(batch);
  nameManagerGroups(batch);
  completeRecords(batch);
  nameSetupRecords(batch);
  await checkOwners(batch);
  if (batch.object.name === 'AccountTeamMember') await checkChildLevels(batch, 'UserId');
  checkSetup(batch);
  await checkUnique(batch);
  await checkLoadedIds(batch);
  // Last, since a move that is refused later could leave the others a cycle.
  await checkAccountTree(batch);
  await write(batch);
}

/** Loading a profile or a record type gives the deployed one its old Id, so that loaded records can refer to it. */
function keepOnlyIds(batch: Batch): void {
  for (const change of standing(batch)) {
    const { before, values } = change;
    if (!before) {
      const given = textOf(values, 'DeveloperName') ?? textOf(values, 'Name');
      const what =
        given === undefined ? 'this Id, and no name is given' : `the name ${quote(given)}: deploy it first`;
      refuse(change, 'NOT_FOUND', `No deployed ${batch.object.name} has ${what}`);
    }
    for (const name in values) delete values[name];
  }
}

async function write(batch: Batch): Promise<void> {
  const { writer, object, request } = batch;
  const changes = approved(batch);
  // An edit that changes nothing still counts as one. Loading or deploying the same thing twice does not.
  const skipsSame = request.operation === 'load' || isForAdministrators(object);
  const inserts = changes.filter(({ before }) => !before);
  const updates = changes.filter(
    ({ before, values }) => before && !(skipsSame && Object.keys(values).length === 0),
  );
  const newIds = new Map(
    changes.flatMap(({ id, before }) => (id && before && id !== before.id ? [[before.id, id]] : [])),
  );

  for (const { id, values } of inserts) values.Id = id ?? null;
  await updateRecords(
    writer,
    object,
    updates.flatMap(({ before, values }) => (before ? [{ before, values }] : [])),
  );
  await insertRecords(
    writer,
    object,
    inserts.map(({ values }) => values),
  );
  for (const change of changes) change.id ??= change.before?.id ?? String(change.values.Id);
  await auditChanges(batch, [
    ...new Set([...updates, ...changes.filter(({ before }) => !before || newIds.has(before.id))]),
  ]);
  if (newIds.size > 0) await changeIds(writer, object, newIds);

  if (object.kind === 'setup' && inserts.length + updates.length > 0) await syncSystemGroups(writer);
  if (object.name === 'User' && inserts.length > 0) await admitAwaitedMembers(writer);
  if (changes.some(({ id }) => id && isAwaitedByRule(writer.org, id))) {
    await lockOrg(writer);
    await saveMetadata(writer, writer.org.metadata);
  }
}
