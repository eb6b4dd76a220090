import type { ChildLevels, GrantLevel } from './level.ts';
import type { ObjectDefinition } from './object.ts';
import type { PermissionSet, PermissionSetGroup } from './permission-set.ts';
import type { RestrictionRule, SharingRuleDefinition, Target, TerritoryRule } from './rule.ts';

/** A component, and where the project defines it. `file` is relative to the project's folder. */
export interface Sourced<T> {
  readonly file: string;
  readonly line?: number;
  readonly definition: T;
}

export interface Warning {
  readonly file: string;
  readonly message: string;
}

export interface RoleDefinition {
  readonly name: string;
  readonly label: string;
  readonly parent?: string;
  /** What an account's owner gets on its children. */
  readonly childLevels: ChildLevels;
}

export interface GroupDefinition {
  readonly name: string;
  readonly label: string;
  /** Absent when the file does not say. */
  readonly doesIncludeBosses?: boolean;
}

export interface QueueDefinition extends GroupDefinition {
  readonly objects: readonly string[];
  readonly members: readonly Target[];
}

export interface TerritoryDefinition {
  readonly model: string;
  readonly name: string;
  readonly label: string;
  readonly parent?: string;
  readonly accountLevel: GrantLevel | 'All';
  readonly childLevels: ChildLevels;
}

/** What a Salesforce project says, merged across its folders, with names in their exact spelling. */
export interface Project {
  readonly objects: readonly Sourced<ObjectDefinition>[];
  readonly roles: readonly Sourced<RoleDefinition>[];
  readonly groups: readonly Sourced<GroupDefinition>[];
  readonly queues: readonly Sourced<QueueDefinition>[];
  readonly sharingRules: readonly Sourced<SharingRuleDefinition>[];
  readonly restrictionRules: readonly Sourced<RestrictionRule>[];
  readonly profiles: readonly Sourced<PermissionSet>[];
  readonly permissionSets: readonly Sourced<PermissionSet>[];
  readonly mutingPermissionSets: readonly Sourced<PermissionSet>[];
  readonly permissionSetGroups: readonly Sourced<PermissionSetGroup>[];
  readonly territoryModels: readonly Sourced<{ readonly name: string; readonly label: string }>[];
  readonly territories: readonly Sourced<TerritoryDefinition>[];
  readonly territoryRules: readonly Sourced<TerritoryRule>[];
  readonly warnings: readonly Warning[];
  /** What had to be assumed because Salesforce's files cannot say it. No project is at fault, so `--strict` lets these pass. */
  readonly notes: readonly string[];
}
