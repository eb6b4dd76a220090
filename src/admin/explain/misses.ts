import { isInForce, reaches, ruleGrant } from '../../access/grants.ts';
import { isGranteeKey } from '../../access/key.ts';
import { problemOf } from '../../access/named-ids.ts';
import { defaultFor } from '../../access/sharing.ts';
import { findTarget } from '../../access/targets.ts';
import type { Viewer } from '../../access/viewer.ts';
import { isUser, type Principal } from '../../model/org.ts';
import { fullName, type SharingRule } from '../../model/rule.ts';
import { CAUSES } from '../../model/share.ts';
import type { Snapshot } from '../needs.ts';
import { labelOf } from '../words.ts';
import { nounOf, principalOfKey, subjectOf } from './chain.ts';
import { decisive, describeResults, describeValue, judgeCriteria } from './criteria.ts';
import type { Evidence } from './evidence.ts';
import { ladderOf, routesTo } from './routes.ts';
import type { CriterionResult } from './step.ts';

export const MISS_KINDS = ['Criteria', 'Owner', 'Membership', 'InactiveRule', 'Parent'] as const;

/** Something that would open the record to the user if one thing about it were different. */
export interface Miss {
  readonly kind: (typeof MISS_KINDS)[number];
  readonly name: string;
  readonly sentence: string;
  readonly criteria?: readonly CriterionResult[];
}

const MAX_MISSES = 10;

/** The nearest misses of a user who has no access. They tell of everything, so they are for administrators. */
export async function findMisses(snapshot: Snapshot, viewer: Viewer, record: Evidence): Promise<Miss[]> {
  const { object } = record;
  const followsParent =
    object.kind !== 'owned' || defaultFor(object, viewer.user.audience) === 'ControlledByParent';
  const misses = followsParent ? await parentMisses(snapshot, viewer, record) : [];
  const byRule: Miss[] = [];
  for (const rule of followsParent ? [] : snapshot.org.metadata.sharingRule.values())
    if (rule.object === object.name) byRule.push(...(await ruleMiss(snapshot, viewer, record, rule)));
  const failures = ({ criteria = [] }: Miss): number =>
    Math.max(1, criteria.filter(({ matched }) => !matched).length);
  byRule.sort((a, b) => failures(a) - failures(b));
  return [...misses, ...byRule, ...shareMisses(viewer, record)].slice(0, MAX_MISSES);
}

function outside({ user }: Viewer, principal: Principal): string {
  return `${labelOf(user)} ${isUser(principal) ? 'does not inherit from' : 'is not in'} ${nounOf(principal)}`;
}

async function parentMisses(snapshot: Snapshot, viewer: Viewer, record: Evidence): Promise<Miss[]> {
  const misses: Miss[] = [];
  for (const parent of record.parents.values()) {
    if (routesTo(parent, ladderOf(viewer, parent.object)).some(({ level }) => level !== 'None')) continue;
    const sentence = `${record.name} follows ${parent.name}, which ${labelOf(viewer.user)} cannot read.`;
    misses.push(
      { kind: 'Parent', name: parent.name, sentence },
      ...(await findMisses(snapshot, viewer, parent)),
    );
  }
  return misses;
}

async function ruleMiss(
  snapshot: Snapshot,
  viewer: Viewer,
  record: Evidence,
  rule: SharingRule,
): Promise<Miss[]> {
  const { org, user } = viewer;
  const target = findTarget(org, rule.sharedTo);
  if (!target || (rule.kind === 'guest') !== (user.audience === 'guest')) return [];
  const name = fullName(rule);
  const covers = ruleGrant(org, rule).keys.some((key) => record.shares.has(key));
  if (!reaches(viewer, record.object, target)) {
    const sentence = `The rule ${rule.label} covers ${record.name}, but ${outside(viewer, target)}.`;
    return covers && isInForce(org, rule) ? [{ kind: 'Membership', name, sentence }] : [];
  }
  const but = (why: string): string => `The rule ${rule.label} reaches ${labelOf(user)}, but ${why}.`;
  if (!isInForce(org, rule)) {
    const problem = problemOf(org, rule);
    const why = problem ? `it cannot be evaluated: ${problem}` : 'it is inactive';
    return [{ kind: 'InactiveRule', name, sentence: but(why) }];
  }
  if (covers) return [];
  if ('sharedFrom' in rule) {
    const source = findTarget(org, rule.sharedFrom);
    const subject = rule.kind === 'owner' ? `the owner of ${record.name}` : record.name;
    return source ? [{ kind: 'Owner', name, sentence: but(`${subject} is not in ${nounOf(source)}`) }] : [];
  }
  const criteria = await judgeCriteria(snapshot, record, rule.criteria);
  const why = decisive(rule.criteria, criteria, false).map(
    (result) =>
      `${describeResults(record.object, [result])} (it is ${describeValue(record.object, result.field, result.actual)})`,
  );
  const otherwise = org.metadata.suspension.has(rule.object)
    ? `sharing is suspended for ${rule.object}`
    : 'it leaves out the records of high-volume and automated users';
  return [{ kind: 'Criteria', name, sentence: but(why.join(' and ') || otherwise), criteria }];
}

/** The groups that the record is shared with, and then its owner. */
function shareMisses(viewer: Viewer, record: Evidence): Miss[] {
  if (viewer.user.audience === 'guest') return [];
  return [...record.shares.values()]
    .flat()
    .filter(
      ({ key, cause }) => cause === CAUSES.Owner || (cause !== CAUSES.ImplicitParent && isGranteeKey(key)),
    )
    .sort((a, b) => b.cause - a.cause)
    .flatMap(({ key, cause }): Miss[] => {
      const principal = principalOfKey(viewer.org, key);
      if (!principal || reaches(viewer, record.object, principal)) return [];
      const [name, noun, but] = [labelOf(principal), nounOf(principal), outside(viewer, principal)];
      if (cause === CAUSES.Owner)
        return [
          { kind: 'Owner', name, sentence: `${subjectOf(principal)} owns ${record.name}, but ${but}.` },
        ];
      const sentence = `${record.name} is shared with ${noun}, but ${but}.`;
      return isUser(principal) ? [] : [{ kind: 'Membership', name, sentence }];
    });
}
