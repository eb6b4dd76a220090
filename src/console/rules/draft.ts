import type { AccountSettings, Change, Criteria, Definition } from './rule.ts';
import type { Criterion, Target } from './words.ts';

/** A rule in the editor. It keeps both ways of picking records, so switching between them loses nothing. */
export interface Draft {
  readonly name: string;
  readonly label: string;
  readonly description: string;
  /** A guest rule is a criteria rule that is shared with a guest. */
  readonly basis: string;
  readonly accessLevel: string;
  readonly sharedTo: Target;
  readonly sharedFrom: Target;
  readonly criteria: Criteria;
  readonly includeRecordsOwnedByAll: boolean;
  readonly accountSettings: AccountSettings;
}

export const NEW_CRITERION: Criterion = { field: '', operation: 'equals', value: '' };

const NOBODY: Target = { type: 'role', name: null };

export function draftOf(rule: Definition | undefined): Draft {
  return {
    name: rule?.name ?? '',
    label: rule?.label ?? '',
    description: rule?.description ?? '',
    basis: rule?.sharedFrom ? rule.kind : 'criteria',
    accessLevel: rule?.accessLevel ?? 'Read',
    sharedTo: rule?.sharedTo ?? NOBODY,
    sharedFrom: rule?.sharedFrom ?? NOBODY,
    criteria: rule?.criteria ?? { items: [NEW_CRITERION], booleanFilter: null },
    includeRecordsOwnedByAll: rule?.includeRecordsOwnedByAll ?? false,
    accountSettings: rule?.accountSettings ?? {
      contactAccessLevel: 'None',
      caseAccessLevel: 'None',
      opportunityAccessLevel: 'None',
    },
  };
}

/** `Big deals (EMEA)` gives `Big_deals_EMEA`. */
export function nameFrom(label: string): string {
  const words =
    label
      .normalize('NFD')
      .replace(/\p{M}/gu, '')
      .match(/[a-z\d]+/gi) ?? [];
  return words.join('_').replace(/^\d/, 'X$&');
}

export function changeOf(draft: Draft, object: string, isNew: boolean): Change {
  const { name, label, basis, accessLevel, sharedTo, sharedFrom, criteria, includeRecordsOwnedByAll } = draft;
  const coverage =
    basis === 'criteria'
      ? { kind: sharedTo.type === 'guestUser' ? 'guest' : 'criteria', criteria, includeRecordsOwnedByAll }
      : { kind: basis, sharedFrom };
  const input = {
    ...{ object, name, label, accessLevel, sharedTo },
    description: draft.description || null,
    ...coverage,
    ...(object === 'Account' && { accountSettings: draft.accountSettings }),
  };
  return { mutation: isNew ? 'createSharingRule' : 'updateSharingRule', input };
}
