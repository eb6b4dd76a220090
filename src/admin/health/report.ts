import { newViewer } from '../../access/viewer.ts';
import { groupBy } from '../../model/memo.ts';
import { requireAdmin, type Session } from '../../records/session.ts';
import { activeUsers, inTurns } from '../everyone.ts';
import { findCaseTwins, findOldCaseRules } from './case.ts';
import { findExcessChildAccess } from './child-levels.ts';
import { findExternalSuperiors, findUngrantedPermissions } from './exposure.ts';
import { FINDING_KINDS, type Finding, SEVERITIES, THRESHOLDS, type Thresholds } from './finding.ts';
import { findIdleRules } from './idle-rules.ts';
import { findSuspensions, findTroubledJobs } from './jobs.ts';
import { findDeepNesting } from './nesting.ts';
import {
  countRules,
  findRuleLimits,
  findTroubledRules,
  findUnindexedCriteria,
  type RuleCount,
} from './rules.ts';
import { findShareGrowth, measureShareTable, type ShareTableSize } from './share-tables.ts';
import { findAccountSkew, findOwnershipSkew } from './skew.ts';
import { findUpgradeCorrections } from './upgrade.ts';

export interface HealthReport {
  /** Worst first. */
  readonly findings: readonly Finding[];
  /** Those that have rows, largest first. */
  readonly shareTables: readonly ShareTableSize[];
  /** Of the objects that have rules. */
  readonly ruleCounts: readonly RuleCount[];
}

/** What about the org's sharing needs attention. It reads every share table once, in one snapshot. */
export function healthReport(session: Session, thresholds: Thresholds = THRESHOLDS): Promise<HealthReport> {
  return session.readSnapshot(async ({ db, viewer }) => {
    requireAdmin({ viewer });
    const { org } = viewer;
    const snapshot = { db, org, signal: session.signal };
    const rules = groupBy([...org.metadata.sharingRule.values()], ({ object }) => object);
    const ruleCounts = [...rules]
      .map(([object, some]) => countRules(object, some, session.engine.settings))
      .sort((a, b) => (a.object < b.object ? -1 : 1));
    const findings = [
      ...ruleCounts.flatMap((counts) => findRuleLimits(counts, thresholds)),
      ...findTroubledRules(org),
      ...(await findUpgradeCorrections(snapshot)),
      ...(await findExcessChildAccess(snapshot)),
      ...(await findCaseTwins(snapshot)),
      ...findOldCaseRules(org),
      ...findExternalSuperiors(org),
      ...findUngrantedPermissions(org),
      ...findDeepNesting(org, thresholds),
      ...findSuspensions(org, thresholds),
      ...(await findTroubledJobs(snapshot, thresholds)),
      ...(await findAccountSkew(snapshot, thresholds)),
    ];
    const viewers = await inTurns(session.signal, activeUsers(org), (user) => [newViewer(org, user)]);
    const shareTables: ShareTableSize[] = [];
    for (const object of [...org.objects.values()].filter(({ kind }) => kind === 'owned')) {
      const size = await measureShareTable(snapshot, object);
      if (size.rows > 0) shareTables.push(size);
      findings.push(
        ...findShareGrowth(size, thresholds),
        ...(await findIdleRules(snapshot, object, viewers)),
      );
      if (size.records <= thresholds.skewedRecords) continue;
      findings.push(
        ...(await findOwnershipSkew(snapshot, object, thresholds)),
        ...findUnindexedCriteria(object, rules.get(object.name) ?? []),
      );
    }
    return {
      findings: findings.sort(worstFirst),
      shareTables: shareTables.sort((a, b) => b.rows - a.rows),
      ruleCounts,
    };
  });
}

function worstFirst(a: Finding, b: Finding): number {
  return (
    SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity) ||
    FINDING_KINDS.indexOf(a.kind) - FINDING_KINDS.indexOf(b.kind)
  );
}
