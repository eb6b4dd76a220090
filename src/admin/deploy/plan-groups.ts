import { invalid } from '../../access/operands.ts';
import { canOwn, findTarget } from '../../access/targets.ts';
import { encloses, type Group, isUser, type Org, type Principal } from '../../model/org.ts';
import type { GroupDefinition, Project, QueueDefinition, Sourced } from '../../model/project.ts';
import { describeTarget } from '../../model/rule.ts';
import { namedTargets } from './named-targets.ts';
import { byName, type OrgDraft, placeOf, type Wanted } from './org-draft.ts';

const GROUP_TYPE = { group: 'Regular', queue: 'Queue' } as const;
type Kind = keyof typeof GROUP_TYPE;

function findGroup(org: Org, type: Kind, name: string): Group | undefined {
  const found = findTarget(org, { type, name });
  return found && !isUser(found) ? found : undefined;
}

/** Public groups and queues, and empty ones for those that are only named. */
export function planGroups(draft: OrgDraft, project: Project): void {
  const stated = (type: Kind, origin: Sourced<GroupDefinition>): Wanted => {
    const { name, label, doesIncludeBosses } = origin.definition;
    const row = findGroup(draft.org, type, name);
    const values = {
      Type: GROUP_TYPE[type],
      DeveloperName: row?.name ?? name,
      Name: label,
      DoesIncludeBosses: doesIncludeBosses ?? row?.includesBosses ?? type === 'queue',
    };
    return { origin, row, values };
  };
  draft.save('Group', [
    ...project.groups.map((group) => stated('group', group)),
    ...project.queues.map((queue) => stated('queue', queue)),
  ]);

  for (const type of ['group', 'queue'] as const) {
    const absent = namedTargets(project, [type]).filter((target) => !findTarget(draft.org, target));
    draft.save(
      'Group',
      [...byName(absent, ({ name }) => name).values()].map(({ name, origin }) => {
        draft.warn(origin, `there is no ${type} ${name}, so an empty one stands in for it`);
        return stated(type, { ...origin, definition: { name, label: name, doesIncludeBosses: false } });
      }),
    );
  }
}

/** What queues can own, and who is in them. Both are records, so a deploy adds them and removes none. */
export function planQueues(draft: OrgDraft, project: Project): void {
  const { org } = draft;
  const queues = project.queues.flatMap((origin) => {
    const queue = findGroup(org, 'queue', origin.definition.name);
    return queue ? { origin, queue, ...resolveMembers(draft, origin, queue) } : [];
  });
  draft.save(
    'QueueSobject',
    queues.flatMap(({ origin, queue }) =>
      [...new Set(origin.definition.objects)]
        .filter((object) => !canOwn(org, queue, object))
        .map((SobjectType) => ({ origin, row: undefined, values: { QueueId: queue.id, SobjectType } })),
    ),
  );

  const joins = queues.flatMap(({ origin, queue, joining }) =>
    joining.map((member) => ({ origin, queue, member })),
  );
  draft.claim(
    'Group',
    joins.flatMap(({ origin, member }) => (isUser(member) ? [] : { origin, row: member })),
  );
  draft.save(
    'GroupMember',
    joins.map(({ origin, queue, member }) => ({
      origin,
      row: undefined,
      values: { GroupId: queue.id, UserOrGroupId: member.id },
    })),
  );
  for (const { origin, queue, member } of joins) {
    if (isUser(member) || !encloses(draft.org, member, queue)) continue;
    throw invalid(
      `${placeOf(origin)}: ${member.name} holds the queue ${queue.name}, so as a member it would make a cycle`,
    );
  }

  draft.edit(({ awaitedMembers }) => {
    for (const { queue, usernames } of queues) {
      if (usernames.length > 0) awaitedMembers.set(queue.name, { usernames });
      else awaitedMembers.delete(queue.name);
    }
  });
}

/** Of the members that a queue's file lists: those who join now, and the Usernames of those who are not there yet. */
function resolveMembers(
  draft: OrgDraft,
  origin: Sourced<QueueDefinition>,
  queue: Group,
): { joining: Principal[]; usernames: string[] } {
  const listed = new Set<Principal>();
  const usernames = new Set<string>();
  for (const target of origin.definition.members) {
    const member = findTarget(draft.org, target);
    if (member) listed.add(member);
    else if (target.type === 'user' && target.name) usernames.add(target.name);
    else draft.warn(origin, `${describeTarget(target)} does not join ${queue.name}: it is not there`);
  }
  if (usernames.size > 0) {
    draft.warn(origin, `these users join ${queue.name} when they are loaded: ${[...usernames].join(', ')}`);
  }
  const current = new Set(draft.org.members.get(queue.id));
  const unlisted = [...current].filter((member) => !listed.has(member)).length;
  if (origin.definition.members.length > 0 && unlisted > 0) {
    draft.warn(
      origin,
      `${queue.name} keeps the members that the file does not list (${unlisted}); delete them from GroupMember`,
    );
  }
  return { joining: [...listed].filter((member) => !current.has(member)), usernames: [...usernames] };
}
