import { invalid } from '../access/operands.ts';
import { quote } from '../model/errors.ts';
import { fold } from '../model/fold.ts';
import { EXPECTED, parseValue } from '../model/value.ts';

const MAX_NAME = 255;

const WORD = '[A-Za-z][A-Za-z0-9]*(?:_[A-Za-z0-9]+)*';
const suffixed = (suffix: string): string => `(?:${WORD}__)?${WORD}__${suffix}`;
const either = (...patterns: string[]): RegExp => new RegExp(`^(?:${patterns.join('|')})$`);
const STANDARD_MEMBER = `(?=[A-Z])${WORD}`;
/** `Site__Street__s`, of a custom address or location. */
const COMPOUND_PART = suffixed(`${WORD}__s`);
const PLAIN = 'start with a letter, use letters, digits and single underscores';

/**
 * Names of objects and fields become GraphQL names. What keeps them apart from the built-in ones is that those
 * start in lower case or, for types such as `Case_Filter`, have an underscore and no `__c` at the end.
 */
const FORMS = {
  object: { form: either('[A-Z][A-Za-z0-9]*', suffixed('c')), advice: `${PLAIN}, and end in __c` },
  field: {
    form: either(STANDARD_MEMBER, suffixed('p?c'), COMPOUND_PART),
    advice: `${PLAIN}, and end in __c`,
  },
  relationship: { form: either(STANDARD_MEMBER, suffixed('p?r')), advice: `${PLAIN}, and end in __r` },
  custom: { form: either(suffixed('c')), advice: `${PLAIN}, and end in __c` },
  component: {
    form: /^[A-Za-z]\w*$/,
    advice: 'start with a letter, and use letters, digits and underscores',
  },
  profile: { form: /^(?!\s)\P{Cc}+(?<!\s)$/u, advice: 'use one line of text, with no space at either end' },
} as const;

export function checkName(kind: keyof typeof FORMS, name: string, noun: string = kind): void {
  const { form, advice } = FORMS[kind];
  if (name.length > MAX_NAME) throw invalid(`the ${noun} name ${quote(name)} is over ${MAX_NAME} characters`);
  if (!form.test(name)) throw invalid(`${quote(name)} is not a valid ${noun} name: ${advice}`);
}

/** Names are looked up without regard to case, so case alone cannot tell two apart. */
export function checkDistinct(names: Iterable<string>, noun: string): void {
  const seen = new Map<string, string>();
  for (const name of names) {
    const other = seen.get(fold(name));
    if (other !== undefined) throw invalid(`the ${noun} name ${quote(name)} is taken by ${other}`);
    seen.set(fold(name), name);
  }
}

/** Refuses text, anywhere in a component, that PostgreSQL cannot hold. */
export function checkStorable(value: unknown): void {
  if (typeof value === 'string' && parseValue('text', value) === undefined) {
    throw invalid(`${quote(value)} must be ${EXPECTED.text}`);
  }
  if (typeof value === 'object' && value !== null) Object.entries(value).flat().forEach(checkStorable);
}
