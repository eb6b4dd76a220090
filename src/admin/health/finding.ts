export const SEVERITIES = ['Critical', 'Warning', 'Notice'] as const;

export const FINDING_KINDS = [
  'NarrowedByUpgrade',
  'UnevaluableRestriction',
  'DoubtfulRule',
  'ExcessChildAccess',
  'CaseTwins',
  'OldCaseRule',
  'ExternalSuperior',
  'UngrantedPermission',
  'OwnershipSkew',
  'AccountSkew',
  'RuleLimit',
  'RuleMatchesNothing',
  'RuleReachesNobody',
  'RedundantRule',
  'InactiveRule',
  'UnindexedCriteria',
  'DeepNesting',
  'ShareGrowth',
  'SlowJob',
  'FailedJob',
  'SharingSuspended',
] as const;

export interface Finding {
  readonly kind: (typeof FINDING_KINDS)[number];
  readonly severity: (typeof SEVERITIES)[number];
  readonly object: string | null;
  /** The user, record, rule, field, group or job that it is about. */
  readonly subject: string;
  readonly message: string;
  /** What to do. */
  readonly advice: string;
}

/** Past each of these, there is a finding. */
export const THRESHOLDS = {
  /** Of one owner, or under one account. */
  skewedRecords: 10_000,
  /** Of a limit on rules. */
  ruleLimitShare: 0.8,
  groupDepth: 5,
  /** Below this many rows, a share table's growth is no matter. */
  shareRows: 100_000,
  jobSeconds: 600,
  suspensionSeconds: 3600,
};
export type Thresholds = Readonly<typeof THRESHOLDS>;
