import { type Filter, isIn, not } from '../model/filter.ts';
import type { Level } from '../model/level.ts';
import { memoize2, remember } from '../model/memo.ts';
import { type Field, objectNamed, type SObject } from '../model/object.ts';
import type { ObjectPermission } from '../model/permission-set.ts';
import { causesOf, isWritableCause, shareShapeOf } from '../model/share.ts';
import { type Access, allOf, anyOf, EVERYTHING, NOTHING, simplify } from './expression.ts';
import { rulesFor } from './restriction-rules.ts';
import { defaultFor, sharedAt, unlessPrivate } from './sharing.ts';
import type { Viewer } from './viewer.ts';

/** A level, or one of the two things that do not follow from a level alone. */
export type Ability = Exclude<Level, 'None'> | 'Delete' | 'Transfer';

const known = memoize2((_viewer: Viewer, _object: SObject) => new Map<Ability, Access>());

/** The records of an object on which a viewer has an ability, in the simplest form. */
export function accessTo(viewer: Viewer, object: SObject, ability: Ability = 'Read'): Access {
  return remember(known(viewer, object), ability, () => simplify(deriveAccess(viewer, object, ability)));
}

/** The same with every term kept, each saying what it stands for. */
export function deriveAccess(viewer: Viewer, object: SObject, ability: Ability): Access {
  if (!viewer.user.active) return NOTHING;
  if (ability === 'Transfer' && object.kind !== 'owned') return NOTHING;
  const restrictions = rulesFor(viewer, object, 'Restrict').map(
    ({ filter, ...about }): Access => ({ kind: 'filter', filter, basis: { kind: 'restriction', ...about } }),
  );
  if (object.kind !== 'owned' && object.kind !== 'detail') {
    return allOf(builtInAccess(viewer, object, ability), ...(viewer.isAdmin ? [] : restrictions));
  }
  const may = (permission: ObjectPermission): Access => ({
    kind: 'constant',
    holds: viewer.permissions.onObject(object, permission),
    basis: { kind: 'objectPermission', permission },
  });
  const gates =
    ability === 'Read' ? [may('read')] : [may('read'), may(ability === 'Delete' ? 'delete' : 'edit')];
  const reached =
    object.kind === 'owned' ? ownedAccess(viewer, object, ability) : detailAccess(viewer, object, ability);
  const all = may(ability === 'Read' ? 'viewAll' : 'modifyAll');
  return anyOf(
    isKeptFromPrivate(viewer, object, ability)
      ? allOf(all, unlessPrivate(viewer, object, 'Read', EVERYTHING))
      : all,
    allOf(...gates, reached, ...restrictions),
  );
}

/** View All and Modify All on Event leave out private events. It takes the same on all data to reach those. */
function isKeptFromPrivate({ permissions }: Viewer, object: SObject, ability: Ability): boolean {
  if (object.name !== 'Event' || permissions.has('ModifyAllData')) return false;
  return ability !== 'Read' || !permissions.has('ViewAllData');
}

function ownedAccess(viewer: Viewer, object: SObject, ability: Ability): Access {
  const at = (level: Exclude<Level, 'None'>): Access =>
    sharedAt(viewer, object, level, (account) => deriveAccess(viewer, account, level));
  if (ability !== 'Transfer') return at(ability === 'Delete' ? 'All' : ability);
  const permission = ['TransferAnyEntity', `TransferAny${object.name}`].find((name) =>
    viewer.permissions.has(name),
  );
  if (permission) return deriveAccess(viewer, object, 'Read');
  return at(defaultFor(object, viewer.user.audience) === 'ReadWriteTransfer' ? 'Edit' : 'All');
}

function detailAccess(viewer: Viewer, object: SObject, ability: Ability): Access {
  const needed = (master: Field): Ability =>
    ability === 'Read' || ability === 'All' ? ability : neededToWrite(object, master);
  return allOf(...object.masters.map((master) => onParent(viewer, master, needed(master))));
}

/** What it takes on a master to create, edit or delete one of its details. */
export function neededToWrite(object: SObject, master: Field): Ability {
  if (object.kind === 'association') return 'All';
  return master.writeRequiresMasterRead ? 'Read' : 'Edit';
}

function onParent(viewer: Viewer, lookup: Field | undefined, ability: Ability): Access {
  const [name] = lookup?.referenceTo ?? [];
  if (!lookup || !name) return NOTHING;
  const object = objectNamed(viewer.org.objects, name);
  return { kind: 'parent', field: lookup.name, object, access: deriveAccess(viewer, object, ability) };
}

/** Setup objects are for administrators to write, whatever else a user is permitted. */
export function isForAdministrators(object: SObject): boolean {
  return object.kind === 'setup' || object.kind === 'mirror' || object.name === 'ObjectTerritory2Association';
}

function builtInAccess(viewer: Viewer, object: SObject, ability: Ability): Access {
  const { org, user, isAdmin, permissions } = viewer;
  const when = (holds: boolean): Access => ({ kind: 'constant', holds, basis: { kind: 'builtIn' } });
  const where = (filter: Filter): Access => ({ kind: 'filter', filter, basis: { kind: 'builtIn' } });

  if (object.shares) {
    const record = object.fields.get(shareShapeOf(object.shares).recordField);
    if (ability === 'Read') {
      const rows = permissions.has('ViewAllData')
        ? EVERYTHING
        : where(not(isIn('RowCause', ['ImplicitParent'])));
      return allOf(onParent(viewer, record, 'Read'), rows);
    }
    const shared = objectNamed(org.objects, object.shares);
    const writable = [...causesOf(shared)].filter(([, code]) => isWritableCause(code)).map(([name]) => name);
    const causes = permissions.onObject(shared, 'modifyAll') ? writable : ['Manual'];
    return allOf(onParent(viewer, record, 'All'), where(isIn('RowCause', causes)));
  }
  if (ability !== 'Read' && isForAdministrators(object)) return when(isAdmin && object.kind !== 'mirror');
  if (isAdmin) return when(true);
  if (object.kind === 'association') {
    const sees = isForAdministrators(object) ? user.audience === 'internal' : user.audience !== 'guest';
    return allOf(when(sees), onParent(viewer, object.masters[0], ability === 'Read' ? 'Read' : 'All'));
  }
  if (object.name === 'RecordType') {
    const readable = [...org.objects.values()].filter((each) => permissions.onObject(each, 'read'));
    return where(
      isIn(
        'SobjectType',
        readable.map(({ name }) => name),
      ),
    );
  }
  if (user.audience === 'guest') return when(false);
  if (object.name === 'PermissionSetAssignment') return where(isIn('AssigneeId', [user.id]));
  if (user.audience === 'internal') return when(true);
  return object.name === 'User' ? where(isIn('Id', [user.id])) : when(false);
}
