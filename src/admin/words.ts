import type { SObject } from '../model/object.ts';
import { type Row, textOf } from '../model/org.ts';

export function count(amount: number): string {
  return amount.toLocaleString('en-US');
}

export function plural(amount: number, noun: string): string {
  return `${count(amount)} ${noun}${amount === 1 ? '' : 's'}`;
}

/** What people call a user, a role, a group or a territory. */
export function labelOf({ id, values }: Row): string {
  return textOf(values, 'Name') ?? id;
}

/** The field that names an object's records. Only a field restriction rule can hide it. */
export function nameFieldOf({ fields }: SObject): string | undefined {
  return ['Name', 'CaseNumber'].find((name) => fields.has(name));
}
