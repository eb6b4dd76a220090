import { quote } from '../../model/errors.ts';
import { findNamed } from '../../model/object.ts';
import { type Org, rowsOf, textOf } from '../../model/org.ts';
import { ASSIGNED_BY_RULE, isWrittenByUsers } from '../../model/setup-objects.ts';
import { type Batch, type Change, refuse, standing, valueAfter } from './batch.ts';
import { checkCycles } from './check-cycles.ts';
import { checkUsers } from './check-users.ts';
import { checkNames } from './setup-names.ts';

/** Says what is wrong with one change, and in which field. */
type Rule = (
  change: Change,
  org: Org,
  batch: Batch,
) => readonly [field: string, message: string] | undefined | false;

const given = (change: Change, field: string): string => textOf(change.values, field) ?? '';

function noGuest(field: string): Rule {
  return (change, org) =>
    org.users.get(given(change, field))?.audience === 'guest' && [field, 'A guest can join nothing'];
}

const RULES: Readonly<Record<string, readonly Rule[]>> = {
  User: [noGuest('ManagerId')],
  Group: [
    (change, org, { request }) => {
      const type = valueAfter(change, 'Type');
      if (isWrittenByUsers(type))
        return (
          given(change, 'RelatedId') !== '' && ['RelatedId', 'A public group or a queue has no RelatedId']
        );
      const isLoadable =
        change.before !== undefined ||
        (String(type).startsWith('Manager') && org.users.has(given(change, 'RelatedId')));
      return (
        !(request.operation === 'load' && isLoadable) && [
          'Type',
          `Rowcause keeps the groups of type ${type} itself`,
        ]
      );
    },
  ],
  GroupMember: [
    noGuest('UserOrGroupId'),
    (change, org) =>
      !isWrittenByUsers(org.groups.get(String(valueAfter(change, 'GroupId')))?.type) && [
        'GroupId',
        'Only a public group or a queue is given members',
      ],
  ],
  QueueSobject: [
    (change, org) =>
      org.groups.get(String(valueAfter(change, 'QueueId')))?.type !== 'Queue' && [
        'QueueId',
        'This group is not a queue',
      ],
    (change, org) => {
      const name = String(valueAfter(change, 'SobjectType'));
      return !findNamed(org.objects, name) && ['SobjectType', `There is no object ${quote(name)}`];
    },
  ],
  PermissionSetAssignment: [
    (change) =>
      (valueAfter(change, 'PermissionSetId') === null) ===
        (valueAfter(change, 'PermissionSetGroupId') === null) && [
        'PermissionSetId',
        'Give either PermissionSetId or PermissionSetGroupId',
      ],
  ],
  Territory2Model: [
    (change, org, batch) => {
      const changed = new Map(
        standing(batch)
          .filter(({ values }) => 'State' in values)
          .map((each) => [each.before?.id, each]),
      );
      const stays = rowsOf(org, 'Territory2Model').find(
        ({ id, values }) => values.State === 'Active' && !changed.has(id),
      );
      const first = standing(batch).find(({ values }) => values.State === 'Active');
      const other =
        stays?.values.DeveloperName ?? (first !== change && first && valueAfter(first, 'DeveloperName'));
      return (
        change.values.State === 'Active' &&
        Boolean(other) && ['State', `Only one territory model can be active, and ${other} is`]
      );
    },
  ],
  Territory2: [
    (change, org) => {
      const parent = org.territories.get(given(change, 'ParentTerritory2Id'));
      const isElsewhere =
        parent !== undefined && parent.values.Territory2ModelId !== valueAfter(change, 'Territory2ModelId');
      return isElsewhere && ['ParentTerritory2Id', `${parent.name} is in another model`];
    },
  ],
  UserTerritory2Association: [noGuest('UserId')],
  ObjectTerritory2Association: [
    (change) =>
      valueAfter(change, 'AssociationCause') === ASSIGNED_BY_RULE && [
        'AssociationCause',
        'Only the assignment rules write this cause',
      ],
  ],
};

/** Refuses changes that would leave an impossible org. */
export function checkSetup(batch: Batch): void {
  const { object, writer } = batch;
  if (object.name === 'User') checkUsers(batch);
  for (const rule of RULES[object.name] ?? []) {
    for (const change of standing(batch)) {
      const [field, message] = rule(change, writer.org, batch) || [];
      if (field && message) refuse(change, 'FIELD_INTEGRITY_EXCEPTION', message, field);
    }
  }
  if (object.kind !== 'setup') return;
  checkNames(batch);
  checkCycles(batch);
}
