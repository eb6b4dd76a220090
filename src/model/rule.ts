import type { Filter } from './filter.ts';
import type { ChildLevels } from './level.ts';

export const TARGET_TYPES = [
  'user',
  'group',
  'queue',
  'role',
  'roleAndSubordinates',
  'roleAndSubordinatesInternal',
  'portalRole',
  'portalRoleAndSubordinates',
  'territory',
  'territoryAndSubordinates',
  'managers',
  'managerSubordinates',
  'allInternalUsers',
  'allPartnerUsers',
  'allCustomerPortalUsers',
  'guestUser',
] as const;
export type TargetType = (typeof TARGET_TYPES)[number];

/** A set of users, as metadata names it. One that does not exist is empty. */
export interface Target {
  readonly type: TargetType;
  /**
   * A developer name; a Username for `user` and the manager groups; the site for `guestUser`; absent for the
   * `all…` types. A territory is `Model.Territory`, or the bare name of one in the active model.
   */
  readonly name?: string;
}

export const OPERATIONS = [
  'equals',
  'notEqual',
  'lessThan',
  'greaterThan',
  'lessOrEqual',
  'greaterOrEqual',
  'contains',
  'notContain',
  'startsWith',
  'includes',
  'excludes',
] as const;
export type Operation = (typeof OPERATIONS)[number];

export interface CriteriaItem {
  readonly field: string;
  readonly operation: Operation;
  /** As written. Empty means blank. */
  readonly value: string;
}

export interface Criteria {
  readonly items: readonly CriteriaItem[];
  readonly booleanFilter?: string;
}

interface RuleBase {
  readonly object: string;
  readonly name: string;
  readonly label: string;
  readonly description?: string;
  readonly active: boolean;
  readonly accessLevel: 'Read' | 'Edit';
  readonly sharedTo: Target;
  /** Account rules only. Absent means None for all three. */
  readonly accountSettings?: ChildLevels;
}

export type SharingRuleDefinition = RuleBase &
  (
    | { readonly kind: 'owner' | 'territory'; readonly sharedFrom: Target }
    | {
        readonly kind: 'criteria' | 'guest';
        readonly criteria: Criteria;
        readonly includeRecordsOwnedByAll: boolean;
      }
  );

/** One version of a rule's criteria. The records that match it have a share row under its own key. */
export interface CriteriaVersion {
  readonly number: number;
  readonly filter: Filter;
  readonly includeRecordsOwnedByAll: boolean;
}

/** A rule as it is in force. */
export type SharingRule = SharingRuleDefinition & {
  /** Present on an active criteria or guest rule that can be evaluated. */
  readonly version?: CriteriaVersion;
  /** Why the rule grants nothing although it was asked to be active. */
  readonly problem?: string;
};

/** A change to a rule that takes effect when its job ends. */
export interface PendingRule {
  readonly job: string;
  /** Null deletes the rule. */
  readonly next: SharingRule | null;
}

export const CLASSIFICATION_TYPES = ['ComplianceCategory', 'FieldSet'] as const;

/** The fields that are in any of some compliance groups, or in any of some field sets. */
export interface Classification {
  readonly type: (typeof CLASSIFICATION_TYPES)[number];
  readonly names: readonly string[];
}

/** A restriction rule, a scoping rule or a field restriction rule. */
export interface RestrictionRule {
  readonly name: string;
  readonly label: string;
  readonly description?: string;
  readonly object: string;
  readonly active: boolean;
  readonly enforcementType: 'Restrict' | 'Scoping' | 'FieldRestrict';
  /** FieldRestrict only: the fields that it hides, on the records that `recordFilter` does not keep. */
  readonly classification?: Classification;
  readonly userCriteria: string;
  readonly recordFilter: string;
  /** Set by the upgrade from format 1, until the rule is stated again: it also withholds what it withheld then. */
  readonly keepsOldCase?: boolean;
}

/** Assigns accounts to the territories of one model. */
export interface TerritoryRule {
  readonly model: string;
  readonly name: string;
  readonly label: string;
  readonly active: boolean;
  /** Field names have no `Account.` in front. */
  readonly criteria: Criteria;
  /** By developer name. An inherited rule also holds for the territories below. */
  readonly territories: readonly { readonly name: string; readonly inherited: boolean }[];
}

/** Stands for the criteria of a territory rule that a deploy lacked, or could not evaluate. */
export const MATCHES_NOTHING: Criteria = { items: [{ field: 'Id', operation: 'equals', value: '' }] };

export function isStandIn({ items: [item, ...others], booleanFilter }: Criteria): boolean {
  return (
    item?.field === 'Id' &&
    item.operation === 'equals' &&
    item.value === '' &&
    others.length === 0 &&
    !booleanFilter
  );
}

/** A rule's name in the org: `Case.APAC_High_Priority`. */
export function fullName(rule: { readonly object: string; readonly name: string }): string {
  return `${rule.object}.${rule.name}`;
}

export function describeTarget({ type, name }: Target): string {
  return name === undefined ? type : `${type} ${name}`;
}

export function targetsOfRule(rule: SharingRuleDefinition): Target[] {
  return 'sharedFrom' in rule ? [rule.sharedTo, rule.sharedFrom] : [rule.sharedTo];
}

/** The full name of a territory or of an assignment rule. */
export function nameInModel({ model, name }: { readonly model: string; readonly name: string }): string {
  return `${model}.${name}`;
}
