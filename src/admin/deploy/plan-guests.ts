import { accessTo } from '../../access/access-to.ts';
import { isConstant } from '../../access/expression.ts';
import { rulesOn } from '../../access/grants.ts';
import { findTarget } from '../../access/targets.ts';
import { viewerOf } from '../../access/viewer.ts';
import { fold } from '../../model/fold.ts';
import type { SObject } from '../../model/object.ts';
import type { Org, User } from '../../model/org.ts';
import type { Project } from '../../model/project.ts';
import { type NamedTarget, namedTargets } from './named-targets.ts';
import { byName, type OrgDraft } from './org-draft.ts';

function sitesOf(project: Project): Map<string, NamedTarget> {
  return byName(namedTargets(project, ['guestUser']), ({ name }) => name);
}

/** Creates the guest of each site that a rule names. A user who has that Username already is never made one. */
export function planGuests(draft: OrgDraft, project: Project): void {
  draft.save(
    'User',
    [...sitesOf(project)]
      .filter(([key]) => !draft.org.usersByName.has(key))
      .map(([, { name, origin }]) => ({
        origin,
        row: undefined,
        values: { Username: name, LastName: 'Site Guest User', UserType: 'Guest' },
      })),
  );
}

/** Says what is open without a token: for each site that the project names, and each whose access it changes. */
export function warnOfGuestAccess(draft: OrgDraft, project: Project): void {
  const sites = sitesOf(project);
  for (const guest of draft.org.users.values()) {
    if (guest.audience !== 'guest' || !guest.active) continue;
    const message = describeAccess(draft.org, guest);
    const site = sites.get(fold(guest.username));
    if (!site && message === describeAccess(draft.before, guest)) continue;
    const profile = project.profiles.find(({ definition }) => definition.name === guest.profile);
    draft.warn(site?.origin ?? profile ?? { file: '.' }, message);
  }
}

function describeAccess(org: Org, guest: User): string {
  const viewer = viewerOf(org, guest);
  const { profile, username } = viewer.user;
  const objects = [...org.objects.values()].filter(({ kind }) => kind === 'owned' || kind === 'detail');
  const how = (object: SObject): string => {
    if (object.kind === 'detail')
      return `with its ${object.masters.flatMap(({ referenceTo }) => referenceTo).join(' and ')}`;
    const rules = rulesOn(org, object).filter(({ sharedTo }) => findTarget(org, sharedTo) === viewer.user);
    return `by ${rules
      .map(({ name }) => name)
      .sort()
      .join(', ')}`;
  };
  const readable = objects
    .filter((object) => !isConstant(accessTo(viewer, object), false))
    .map((object) => `${object.name} (${how(object)})`);
  const creatable = objects
    .filter((object) => viewer.permissions.onObject(object, 'create'))
    .map(({ name }) => name);
  return (
    `the guest of the site ${username} has ${profile ? `the profile ${profile}` : 'no profile'}. ` +
    `Without a token, anyone can read ${readable.join(', ') || 'nothing'}, and create ${creatable.join(', ') || 'nothing'}`
  );
}
