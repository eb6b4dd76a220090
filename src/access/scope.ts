import { RowcauseError } from '../model/errors.ts';
import { and, EVERY_RECORD, type Filter, isIn, not, or } from '../model/filter.ts';
import type { SObject } from '../model/object.ts';
import { TEAMS } from '../model/setup-objects.ts';
import { reachOf } from './grants.ts';
import { rulesFor } from './restriction-rules.ts';
import type { Viewer } from './viewer.ts';

export const SCOPES = ['EVERYTHING', 'MINE', 'TEAM', 'QUEUE_OWNED', 'SCOPING_RULE'] as const;
export type Scope = (typeof SCOPES)[number];

/** What a scope narrows a list to. It is evaluated without regard to what the viewer may read. */
export function scopeFilter(viewer: Viewer, object: SObject, scope: Scope): Filter {
  if (scope === 'EVERYTHING') return EVERY_RECORD;
  if (scope === 'SCOPING_RULE')
    return and(...rulesFor(viewer, object, 'Scoping').map(({ filter }) => filter));
  if (object.kind !== 'owned') {
    throw new RowcauseError('BAD_USER_INPUT', `scope ${scope} goes by owner, and ${object.name} has none`);
  }
  const me = viewer.user.id;
  if (scope === 'MINE') return isIn('OwnerId', [me]);
  if (scope === 'QUEUE_OWNED') {
    return { kind: 'parent', field: 'OwnerId', only: 'Group', where: not({ kind: 'blank', field: 'Id' }) };
  }
  const owned = isIn(
    'OwnerId',
    reachOf(viewer, object).users.map(({ id }) => id),
  );
  const team = TEAMS.get(object.name);
  return team
    ? or(owned, { kind: 'some', object: team.object, field: team.record, where: isIn(team.user, [me]) })
    : owned;
}
