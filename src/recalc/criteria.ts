import { criteriaKey } from '../access/key.ts';
import { and, type Filter, fieldsRead, isIn, not } from '../model/filter.ts';
import { groupBy, memoize } from '../model/memo.ts';
import type { Metadata } from '../model/metadata.ts';
import type { Objects } from '../model/object.ts';
import { UNSHARED_OWNER_TYPES } from '../model/permission-set.ts';
import type { SharingRule } from '../model/rule.ts';
import { CAUSES } from '../model/share.ts';

/** A criteria version whose rows are kept true: one in force, or one that a job is still writing. */
export interface KeptCriteria {
  readonly object: string;
  readonly key: number;
  readonly cause: number;
  readonly filter: Filter;
  readonly includeRecordsOwnedByAll: boolean;
  /** The job that is writing it, if it is not in force yet. */
  readonly job: string | undefined;
}

const kept = memoize(({ sharingRule, pendingRule }: Metadata): KeptCriteria[] => {
  const byKey = new Map<number, KeptCriteria>();
  const keep = (rule: SharingRule | null, job?: string): void => {
    if (!rule?.version || byKey.has(criteriaKey(rule.version.number))) return;
    const { number, ...version } = rule.version;
    const cause = rule.kind === 'guest' ? CAUSES.GuestRule : CAUSES.Rule;
    byKey.set(criteriaKey(number), { ...version, object: rule.object, key: criteriaKey(number), cause, job });
  };
  for (const rule of sharingRule.values()) keep(rule);
  for (const { next, job } of pendingRule.values()) keep(next, job);
  return [...byKey.values()];
});

const byObject = memoize((metadata: Metadata) => groupBy(kept(metadata), ({ object }) => object));

export function keptCriteria(metadata: Metadata, object?: string): readonly KeptCriteria[] {
  return object === undefined ? kept(metadata) : (byObject(metadata).get(object) ?? []);
}

/** The fields that a stored filter on `object` reads, and that are stored otherwise in `after` than in `before`. */
export function retypedFields(object: string, filter: Filter, before: Objects, after: Objects): string[] {
  const storage = (of: Objects, field: string): string | undefined =>
    of.get(object)?.fields.get(field)?.storage;
  return fieldsRead(filter).filter((field) => storage(before, field) !== storage(after, field));
}

/** Records of high-volume portal users and automated users. */
const HAS_UNSHARED_OWNER: Filter = {
  kind: 'parent',
  field: 'OwnerId',
  only: 'User',
  where: isIn('UserType', UNSHARED_OWNER_TYPES),
};

/** All that a record must meet to get a criteria version's row. */
export function wholeFilter(criteria: Pick<KeptCriteria, 'filter' | 'includeRecordsOwnedByAll'>): Filter {
  return criteria.includeRecordsOwnedByAll ? criteria.filter : and(criteria.filter, not(HAS_UNSHARED_OWNER));
}
