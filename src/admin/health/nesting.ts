import { memoize } from '../../model/memo.ts';
import { type Group, isUser, type Org } from '../../model/org.ts';
import type { Finding, Thresholds } from './finding.ts';

/** Reports each outermost group that has too long a chain of groups inside it. */
export function findDeepNesting(org: Org, { groupDepth }: Thresholds): Finding[] {
  const longestChain = memoize((group: Group): string[] => {
    const chains = (org.members.get(group.id) ?? []).flatMap((member) =>
      isUser(member) || member.type !== 'Regular' ? [] : [longestChain(member)],
    );
    return [group.name, ...chains.reduce((a, b) => (b.length > a.length ? b : a), [])];
  });
  return [...org.groups.values()]
    .filter((group) => !org.memberships.has(group.id) && longestChain(group).length > groupDepth)
    .map((group) => ({
      kind: 'DeepNesting',
      severity: 'Notice',
      object: null,
      subject: group.name,
      message: `Groups are nested ${longestChain(group).length} deep: ${longestChain(group).join(' > ')}.`,
      advice: 'Flatten them. Whoever adds a member to the innermost is unlikely to know all that it opens.',
    }));
}
