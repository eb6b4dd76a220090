import { ACCOUNT_CHILDREN, type AccountChild } from '../model/level.ts';
import { isUser, type Principal } from '../model/org.ts';

/*
 * A share row opens its record to a key. A key is one integer, and its layout is part of the stored format:
 *
 *     subject * 32 + via * 8 + kind
 *
 * The subject is the `seq` of a user, group or territory, or the number of a criteria version. `via` is 0,
 * except on an account's ImplicitParent rows, where it says which kind of child the key came from.
 */

export const SUBJECT = 32;
export const VIA = 8;

/** Where a kind's subject is a user or a group, the next number is the kind for a group. */
export const KINDS = {
  owner: 0,
  grantee: 2,
  criteria: 4,
  territory: 5,
  /** What an account gets from a private opportunity: its owner's key, in a form that no rule hands out. */
  privateOwner: 6,
} as const;

export function ownerKey(owner: Principal): number {
  return owner.seq * SUBJECT + KINDS.owner + (isUser(owner) ? 0 : 1);
}

export function granteeKey(grantee: Principal): number {
  return ownerKey(grantee) + KINDS.grantee;
}

export function criteriaKey(version: number): number {
  return version * SUBJECT + KINDS.criteria;
}

export function territoryKey(territory: { readonly seq: number }): number {
  return territory.seq * SUBJECT + KINDS.territory;
}

/** Add this to a child's key to get the key of the row that it gives its account. */
export function viaOffset(child: AccountChild): number {
  return (ACCOUNT_CHILDREN.indexOf(child) + 1) * VIA;
}

export function isCriteriaKey(key: number): boolean {
  return key % VIA === KINDS.criteria;
}

export function isGranteeKey(key: number): boolean {
  return (key % VIA) >> 1 === KINDS.grantee >> 1;
}
