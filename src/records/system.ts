import { isAdministrator } from '../access/permissions.ts';
import { builtInAdmin, type Org, type User } from '../model/org.ts';

/** Whom commands and system mode act as: the built-in administrator, or if it is no longer one, any other. */
export function systemUser(org: Org): User {
  const builtIn = builtInAdmin(org);
  const user = builtIn && isAdministrator(builtIn) ? builtIn : [...org.users.values()].find(isAdministrator);
  if (!user) throw new Error('The org has no active administrator');
  return user;
}
