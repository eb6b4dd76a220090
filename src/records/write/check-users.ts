import { isAdministrator } from '../../access/permissions.ts';
import { BUILT_IN_ADMIN, type Org, rowsOf, textOf } from '../../model/org.ts';
import {
  ADMIN_PROFILE,
  audienceOf,
  STANDARD_PROFILE,
  UNSHARED_OWNER_TYPES,
  USER_TYPES,
  type UserType,
  userTypeOfLicense,
} from '../../model/permission-set.ts';
import { type Batch, type Change, refuse, standing, valueAfter } from './batch.ts';

export function checkUsers(batch: Batch): void {
  const { org } = batch.writer;
  for (const change of standing(batch)) {
    checkType(org, change);
    if (change.before?.values.Username === BUILT_IN_ADMIN && 'Username' in change.values) {
      refuse(
        change,
        'FIELD_INTEGRITY_EXCEPTION',
        `The built-in user ${BUILT_IN_ADMIN} cannot be renamed`,
        'Username',
      );
    }
  }
  keepAnAdministrator(batch);
}

function typeOf(value: unknown): UserType | undefined {
  return USER_TYPES.find((type) => type === value);
}

function profileId(org: Org, name: string): string | null {
  return rowsOf(org, 'Profile').find(({ values }) => values.DeveloperName === name)?.id ?? null;
}

/** A user's type follows their profile's licence, so that an external profile never makes an internal user. */
function checkType(org: Org, change: Change): void {
  const { before, values } = change;
  if (before && !('UserType' in values || 'ProfileId' in values || 'UserRoleId' in values)) return;
  const profile =
    rowsOf(org, 'Profile').find(({ id }) => id === valueAfter(change, 'ProfileId'))?.values ?? {};
  const licensed = userTypeOfLicense(textOf(profile, 'UserLicense'));
  const [was, type] = [typeOf(before?.values.UserType), typeOf(valueAfter(change, 'UserType')) ?? licensed];
  const deny = (message: string, field = 'UserType'): void =>
    refuse(change, 'FIELD_INTEGRITY_EXCEPTION', message, field);
  // Share rows are derived from these kinds of type, and a record's rows must depend on nothing that can change.
  const kindOf = (of: UserType): string => (of === 'Guest' ? of : String(UNSHARED_OWNER_TYPES.includes(of)));

  if (licensed !== 'Standard' && audienceOf(licensed) !== audienceOf(type)) {
    deny(`The profile ${profile.Name} is for ${audienceOf(licensed)} users, and the UserType is ${type}`);
  } else if (profile.DeveloperName === ADMIN_PROFILE && audienceOf(type) !== 'internal') {
    deny('Only an internal user can be a System Administrator');
  } else if (was && kindOf(was) !== kindOf(type)) {
    deny(`A user of type ${was} cannot become ${type}: deactivate them, and create another`);
  } else if (type === 'Guest' && valueAfter(change, 'UserRoleId') !== null) {
    deny('A guest has no role', 'UserRoleId');
  }
  if (type !== was || 'UserType' in values) values.UserType = type;
  if (!before && type !== 'Guest') values.ProfileId ??= profileId(org, STANDARD_PROFILE);
}

function keepAnAdministrator(batch: Batch): void {
  const { org } = batch.writer;
  const adminProfile = profileId(org, ADMIN_PROFILE);
  const isAdminAfter = (change: Change): boolean =>
    valueAfter(change, 'IsActive') === true && valueAfter(change, 'ProfileId') === adminProfile;
  const admins = new Set([...org.users.values()].filter(isAdministrator).map(({ id }) => id));
  const leaving = standing(batch).filter(
    (change) => admins.has(change.before?.id ?? '') && !isAdminAfter(change),
  );
  if (leaving.length < admins.size || standing(batch).some(isAdminAfter)) return;
  for (const change of leaving.slice(-1)) {
    refuse(
      change,
      'FIELD_INTEGRITY_EXCEPTION',
      'This is the last active System Administrator: make another first',
    );
  }
}
