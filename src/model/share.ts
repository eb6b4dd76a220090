import { ACCOUNT_CHILDREN, type Slot } from './level.ts';
import type { SObject } from './object.ts';

/** Rowcause's own row causes, with the numbers that share tables store. */
export const CAUSES = {
  Owner: 0,
  Manual: 1,
  Rule: 2,
  GuestRule: 3,
  ImplicitParent: 4,
  Team: 5,
  Territory: 6,
  Territory2AssociationManual: 7,
  TerritoryRule: 8,
} as const;

/** Apex sharing reasons are numbered from here. */
export const FIRST_REASON_CODE = 16;
export const MAX_REASONS = 10;

/** Every cause that a share row of `object` can have, by name. */
export function causesOf(object: SObject): Map<string, number> {
  return new Map<string, number>([
    ...Object.entries(CAUSES),
    ...object.sharingReasons.map(({ name, code }) => [name, code] as const),
  ]);
}

/** Manual and Apex-reason rows are written by users. All others are derived from records. */
export function isWritableCause(code: number): boolean {
  return code === CAUSES.Manual || code >= FIRST_REASON_CODE;
}

/** The names in an object's share object. */
export interface ShareShape {
  readonly name: string;
  readonly recordField: string;
  readonly levelFields: readonly (readonly [Slot, string])[];
}

const NAMED_AFTER_OBJECT = ['Account', 'Case', 'Contact', 'Lead', 'Opportunity'];

export function shareShapeOf(object: string): ShareShape {
  const name = object.endsWith('__c') ? `${object.slice(0, -1)}Share` : `${object}Share`;
  if (!NAMED_AFTER_OBJECT.includes(object)) {
    return { name, recordField: 'ParentId', levelFields: [['own', 'AccessLevel']] };
  }
  const children = object === 'Account' ? ACCOUNT_CHILDREN : [];
  return {
    name,
    recordField: `${object}Id`,
    levelFields: [
      ['own', `${object}AccessLevel`],
      ...children.map((child) => [child, `${child}AccessLevel`] as const),
    ],
  };
}
