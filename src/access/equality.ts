import { quote } from '../model/errors.ts';
import { alternativesOf, invalid } from './operands.ts';

/** Either formula of a restriction rule, before its names are looked up. */
export interface Equality {
  /** What is compared: `Status__c`, `Owner:User.ManagerId`, `$User.Department`. */
  readonly path: string;
  readonly against:
    | { readonly userField: string }
    /** The values of a list and, in `uncut`, its strings before they were split at commas. */
    | { readonly literals: readonly string[]; readonly uncut: readonly string[] };
  /** `ISPICKVAL(…) = false` */
  readonly negated: boolean;
}

const MAX_LENGTH = 20_000;
const PICKLIST_TEST = /^ISPICKVAL\s*\(\s*([\w$.:]+)\s*,(.*)\)(?:\s*==?\s*(true|false))?$/is;
const COMPARISON = /^([\w$.:]+)\s*==?(.*)$/s;
/** A string in either kind of quotes, or a bare Id, number, date or word, up to the next comma. */
const LITERAL = /\s*(?:'((?:[^'\\]|\\.)*)'|"((?:[^"\\]|\\.)*)"|([\w.:+-]+(?: \d\d:[\d:.]+Z?)?))\s*,/gsy;

export function parseEquality(formula: string): Equality {
  const text = formula.trim();
  if (text.length > MAX_LENGTH) throw invalid(`it is longer than ${MAX_LENGTH} characters`);
  if (/^SOQL\s*\(/i.test(text)) throw invalid('SOQL(…) is not supported; compare one field with a value');
  const [, path, right, outcome] = PICKLIST_TEST.exec(text) ?? COMPARISON.exec(text) ?? [];
  if (!path || right === undefined) {
    throw invalid("it must be one equality, such as Field = 'value' or ISPICKVAL(Field, 'value') = true");
  }
  const userField = userFieldIn(right.trim());
  return {
    path,
    against: userField ? { userField } : parseLiterals(right.trim()),
    negated: outcome?.toLowerCase() === 'false',
  };
}

/** `Department`, of `$User.Department`. */
export function userFieldIn(text: string): string | undefined {
  return /^\$User\.(\w+)$/i.exec(text)?.[1];
}

function parseLiterals(text: string): Equality['against'] {
  const matches = [...`${text},`.matchAll(LITERAL)];
  if (matches.map(([match]) => match).join('') !== `${text},`) {
    throw invalid(
      `${quote(text)} is not a value, a list of values or $User.Field; AND, OR and functions are not supported`,
    );
  }
  const uncut = matches.map(([, single, double, bare]) => {
    if (bare === undefined) return (single ?? double ?? '').replace(/\\(.)/gs, '$1');
    if (/^null$|__[cr]\b/i.test(bare)) throw invalid(`${quote(bare)} is not a value; put text in quotes`);
    return bare;
  });
  // Salesforce's own guide keeps a comma with typographic quotes.
  const literals = uncut.flatMap((list) => alternativesOf(list.replace(/[“”]/g, '"'))).filter(Boolean);
  if (literals.length === 0) throw invalid('a blank value is not supported');
  return { literals, uncut };
}
