import type { ObjectDefinition } from './object.ts';
import type { PermissionSet, PermissionSetGroup } from './permission-set.ts';
import type { PendingRule, RestrictionRule, SharingRule, TerritoryRule } from './rule.ts';

/** An object's definition, with the numbers that it was given when it was first stored. */
export interface StoredObject extends ObjectDefinition {
  /** Makes the Id prefixes of an object that is not built in. */
  readonly number?: number;
  /** The cause that share rows store, by sharing reason. */
  readonly reasonCodes?: Readonly<Record<string, number>>;
}

/** Each kind of component, and what is stored for one. The comment says what names it. */
export interface Components {
  /** `Invoice__c` */
  object: StoredObject;
  /** `Object.Rule` */
  sharingRule: SharingRule;
  /** `Object.Rule` */
  pendingRule: PendingRule;
  /** The rule's name */
  restrictionRule: RestrictionRule;
  /** `Model.Rule` */
  territoryRule: TerritoryRule;
  profile: PermissionSet;
  permissionSet: PermissionSet;
  mutingPermissionSet: PermissionSet;
  permissionSetGroup: PermissionSetGroup;
  /** A queue's developer name. These Usernames join it when they are loaded. */
  awaitedMembers: { readonly usernames: readonly string[] };
  /** The Id of a business record that a rule names, and that has been found. See `isKnownId`. */
  namedRecord: { readonly object: string };
  /** An object whose grants by criteria are deferred, or are being caught up by `resumingJob`. */
  suspension: { readonly since: string; readonly resumingJob?: string };
}

export const COMPONENT_KINDS = [
  'object',
  'sharingRule',
  'pendingRule',
  'restrictionRule',
  'territoryRule',
  'profile',
  'permissionSet',
  'mutingPermissionSet',
  'permissionSetGroup',
  'awaitedMembers',
  'namedRecord',
  'suspension',
] as const satisfies readonly (keyof Components)[];
export type ComponentKind = (typeof COMPONENT_KINDS)[number];

/** The part of an org that is not records: what `deploy` and the admin API change. */
export type Metadata = { readonly [Kind in ComponentKind]: ReadonlyMap<string, Components[Kind]> };

/** Metadata that is being edited. */
export type MetadataDraft = { readonly [Kind in ComponentKind]: Map<string, Components[Kind]> };

/** A copy of `metadata` to edit, or an empty one. */
export function draftOf(metadata?: Metadata): MetadataDraft {
  return {
    object: new Map(metadata?.object),
    sharingRule: new Map(metadata?.sharingRule),
    pendingRule: new Map(metadata?.pendingRule),
    restrictionRule: new Map(metadata?.restrictionRule),
    territoryRule: new Map(metadata?.territoryRule),
    profile: new Map(metadata?.profile),
    permissionSet: new Map(metadata?.permissionSet),
    mutingPermissionSet: new Map(metadata?.mutingPermissionSet),
    permissionSetGroup: new Map(metadata?.permissionSetGroup),
    awaitedMembers: new Map(metadata?.awaitedMembers),
    namedRecord: new Map(metadata?.namedRecord),
    suspension: new Map(metadata?.suspension),
  };
}

/** The rules in force and those that are waiting for a job. */
export function allRules(metadata: Metadata): SharingRule[] {
  return [
    ...metadata.sharingRule.values(),
    ...[...metadata.pendingRule.values()].flatMap(({ next }) => next ?? []),
  ];
}
