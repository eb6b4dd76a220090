import { quote } from '../../model/errors.ts';
import { findNamed, type SObject } from '../../model/object.ts';
import { readCheckbox } from './cells.ts';
import { squeeze } from './headers.ts';
import type { Row } from './table.ts';

/** What a cell that limits access does to its row. */
type Verdict =
  | { readonly kind: 'skip'; readonly reason: string }
  | { readonly kind: 'deactivate' }
  | { readonly kind: 'fail'; readonly message: string };

/** A column that is no field here, and that would give someone more if it were left out. */
interface Limit {
  /** Salesforce's API name, and then labels and other spellings. */
  readonly names: readonly [string, ...string[]];
  isOn(object: SObject): boolean;
  /** Given a filled cell. */
  judge(cell: string, object: SObject): Verdict | undefined;
}

/** Whether an object's rows give access: users, memberships, assignments, shares and so on. */
export function givesAccess({ kind }: SObject): boolean {
  return kind === 'setup' || kind === 'association' || kind === 'share';
}

const fail = (message: string): Verdict => ({ kind: 'fail', message });

function when(value: boolean, verdict: Verdict): Limit['judge'] {
  return (cell) => {
    const given = readCheckbox(cell);
    if (given === undefined) return fail(`${quote(cell)} is not true or false`);
    return given === value ? verdict : undefined;
  };
}

const ENDED = /^(?:inactive|deactivated|disabled|frozen|suspended|revoked|expired|deleted)$/i;

const LIMITS: readonly Limit[] = [
  {
    names: ['IsDeleted', 'Deleted'],
    isOn: () => true,
    judge: when(true, { kind: 'skip', reason: 'marked IsDeleted' }),
  },
  {
    names: ['IsRevoked', 'Revoked'],
    isOn: givesAccess,
    judge: when(true, { kind: 'skip', reason: 'marked IsRevoked' }),
  },
  {
    names: ['IsActive', 'Active'],
    isOn: givesAccess,
    judge: when(false, { kind: 'skip', reason: 'marked as not active' }),
  },
  {
    names: ['IsFrozen', 'Frozen', 'User Frozen', 'UserLogin.IsFrozen'],
    isOn: ({ name }) => name === 'User',
    judge: when(true, { kind: 'deactivate' }),
  },
  {
    names: ['IsPrivate', 'Private'],
    isOn: () => true,
    judge: when(true, fail('a record of this object cannot be private here, so others might see it')),
  },
  {
    names: [
      'ExpirationDate',
      'ExpiresAt',
      'Expires On',
      'Expires',
      'Expiration',
      'Expiry',
      'ExpiryDate',
      'EndDate',
    ],
    isOn: givesAccess,
    judge(_cell, { fields }) {
      const field = fields.get('ExpiresAt') ?? fields.get('ExpirationDate');
      return fail(
        field
          ? `without it this row would never expire. Head the column ${field.name}`
          : 'this row cannot expire here. Remove it, or to load it for good, the column',
      );
    },
  },
  {
    names: ['Status'],
    isOn: givesAccess,
    judge: (cell, { name }) =>
      ENDED.test(cell)
        ? fail(`${name} has no status, so ${quote(cell)} would give access all the same`)
        : undefined,
  },
];

/**
 * The limit that a header names. A field's claim to the header comes first, unless it is only the likeness of a
 * custom field to the limit's API name.
 */
export function limitNamed(object: SObject, header: string, isField: boolean): Limit | undefined {
  const isNamed = ({ names }: Limit): boolean =>
    isField
      ? names[0].startsWith('Is') && names[0].toLowerCase() === header.toLowerCase()
      : names.some((name) => squeeze(name) === squeeze(header.replace(/\?$/, '')));
  if (findNamed(object.fields, header)) return undefined;
  return LIMITS.find((limit) => limit.isOn(object) && isNamed(limit));
}

export interface LimitColumn {
  readonly index: number;
  readonly header: string;
  readonly limit: Limit;
}

export type Judged = Verdict & { readonly header: string };

export function verdictsOn(
  { object, limits }: { readonly object: SObject; readonly limits: readonly LimitColumn[] },
  { cells, problem }: Row,
): Judged[] {
  return (problem ? [] : limits).flatMap(({ index, header, limit }) => {
    const cell = cells[index]?.trim();
    const verdict = cell && limit.judge(cell, object);
    return verdict ? { ...verdict, header } : [];
  });
}

/** Headers that stand in for a field whose default gives more than they may. */
const STAND_INS = [
  {
    object: 'User',
    header: /^profile|^userlicen[sc]e|^licen[sc]e/,
    field: 'ProfileId',
    advice: 'new users would get the Standard profile. Add the column Profile.Name',
  },
  {
    object: 'CaseTeamMember',
    header: /^teamrole/,
    field: 'AccessLevel',
    advice: 'every member would get Read. Add the column AccessLevel, and remove those whose role gives none',
  },
];

/** Why an unknown column cannot be left out of a file that gives only `fields`, if it cannot. */
export function whyNeeded(object: SObject, header: string, fields: readonly string[]): string | undefined {
  const standIn = STAND_INS.find(
    (each) =>
      each.object === object.name && each.header.test(squeeze(header)) && !fields.includes(each.field),
  );
  return standIn && `${object.name} has no field ${quote(header)}, and without it ${standIn.advice}`;
}
