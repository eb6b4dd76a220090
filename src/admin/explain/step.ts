import type { Operation } from '../../model/rule.ts';

export const STEP_KINDS = [
  'Default',
  'Permission',
  'Role',
  'Subordinate',
  'Manager',
  'Group',
  'Queue',
  'Territory',
  'Owner',
  'Share',
  'Rule',
  'Parent',
  'Child',
  'BuiltIn',
  'Restriction',
  'Privacy',
] as const;

export interface CriterionResult {
  readonly field: string;
  readonly operation: Operation;
  readonly value: string;
  /** What the record has in the field. */
  readonly actual: string | null;
  readonly matched: boolean;
}

/** One link of the chain from a user to a record, or one thing that cuts it. */
export interface Step {
  readonly kind: (typeof STEP_KINDS)[number];
  readonly name: string;
  /** The record that it stands for, if it stands for one. */
  readonly id?: string;
  readonly object?: string;
  /** A whole sentence. */
  readonly text: string;
  readonly criteria?: readonly CriterionResult[];
}

/** A record that a sentence tells of, and which of its fields. */
export interface Mention {
  readonly object: string;
  readonly id: string;
  readonly fields?: readonly string[];
}

export interface Told extends Step {
  /** What it tells of besides the record that it stands for. */
  readonly mentions?: readonly Mention[];
}
