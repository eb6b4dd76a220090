import { sql } from 'drizzle-orm';
import { reachOf, ruleGrant, rulesOn } from '../../access/grants.ts';
import { findTarget } from '../../access/targets.ts';
import type { Viewer } from '../../access/viewer.ts';
import { isAtLeast, SLOTS } from '../../model/level.ts';
import { groupBy } from '../../model/memo.ts';
import type { SObject } from '../../model/object.ts';
import type { Org, User } from '../../model/org.ts';
import { describeTarget, fullName, type SharingRule } from '../../model/rule.ts';
import { wholeFilter } from '../../recalc/criteria.ts';
import { ints, list, queryOne } from '../../store/database.ts';
import { shareTable } from '../../store/tables.ts';
import { inTurns } from '../everyone.ts';
import { conditionsOf, type Snapshot } from '../needs.ts';
import type { Finding } from './finding.ts';
import { ruleFinding } from './rules.ts';

interface RuleAtWork {
  readonly rule: SharingRule;
  readonly reached: ReadonlySet<User>;
}

/** The rules in force on an object that give nothing. `viewers` are the active users. */
export async function findIdleRules(
  snapshot: Snapshot,
  object: SObject,
  viewers: readonly Viewer[],
): Promise<Finding[]> {
  const { db, org } = snapshot;
  const rules = await withReach(snapshot, object, viewers);
  if (rules.length === 0) return [];
  const table = shareTable(object.name);
  const tests = rules.map(
    ({ rule }) => sql`exists (select from ${table} where key = any(${ints(ruleGrant(org, rule).keys)}))`,
  );
  const { hasRecords, matches } = await queryOne<{ hasRecords: boolean; matches: boolean[] }>(
    db,
    sql`select exists (select from ${table}) as "hasRecords", array[${list(tests)}] as matches`,
  );
  return rules.flatMap((each, index) => {
    const { rule, reached } = each;
    if (reached.size === 0) {
      const why = findTarget(org, rule.sharedTo) ? 'has no active user' : 'does not exist';
      const fact = `reaches nobody: ${describeTarget(rule.sharedTo)} ${why}`;
      return ruleFinding(
        rule,
        'RuleReachesNobody',
        'Warning',
        fact,
        'Give its target members, or change or delete the rule.',
      );
    }
    if (hasRecords && !matches[index]) {
      const advice =
        'criteria' in rule
          ? 'Check its values, since text is compared with case, or delete it.'
          : 'Check who or what is in its sharedFrom, or delete it.';
      return ruleFinding(rule, 'RuleMatchesNothing', 'Warning', 'matches no record', advice);
    }
    // Of two rules that are alike, only the later is reported.
    const wider = rules.find(
      (other, place) =>
        other !== each && includes(org, other, each) && (place < index || !includes(org, each, other)),
    );
    if (!wider) return [];
    const fact = `adds nothing to ${fullName(wider.rule)}, which gives as much to the same users on the same records`;
    return ruleFinding(
      rule,
      'RedundantRule',
      'Notice',
      fact,
      'Delete it, unless the two will come to differ.',
    );
  });
}

async function withReach(
  { org, signal }: Snapshot,
  object: SObject,
  viewers: readonly Viewer[],
): Promise<RuleAtWork[]> {
  const rules = [...rulesOn(org, object)]
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .map((rule) => ({ rule, reached: new Set<User>() }));
  const byTarget = groupBy(rules, ({ rule }) => findTarget(org, rule.sharedTo));
  await inTurns(signal, rules.length > 0 ? viewers : [], (viewer) => {
    const { users, groups } = reachOf(viewer, object);
    for (const principal of [...users.filter(({ active }) => active), ...groups])
      for (const { reached } of byTarget.get(principal) ?? []) reached.add(viewer.user);
    return [];
  });
  return rules;
}

/** Whether `outer` gives all that `inner` does, to today's users, whatever the records hold. */
function includes(org: Org, outer: RuleAtWork, inner: RuleAtWork): boolean {
  if (outer.reached.size < inner.reached.size) return false;
  for (const user of inner.reached) if (!outer.reached.has(user)) return false;
  const [wide, narrow] = [ruleGrant(org, outer.rule), ruleGrant(org, inner.rule)];
  if (!SLOTS.every((slot) => isAtLeast(wide.levels[slot], narrow.levels[slot]))) return false;
  if (outer.rule.version && inner.rule.version) {
    const demanded = conditionsOf(wholeFilter(inner.rule.version));
    return conditionsOf(wholeFilter(outer.rule.version)).every((condition) => demanded.includes(condition));
  }
  const keys = new Set(wide.keys);
  return narrow.keys.length > 0 && narrow.keys.every((key) => keys.has(key));
}
