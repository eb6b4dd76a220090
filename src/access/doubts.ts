import { quote } from '../model/errors.ts';
import { fitValue } from '../model/fit.ts';
import { fold } from '../model/fold.ts';
import type { Field, SObject } from '../model/object.ts';
import type { Criteria, CriteriaItem } from '../model/rule.ts';
import { parseValue } from '../model/value.ts';
import { criteriaField, MEANINGS, ORDERINGS } from './criteria.ts';
import { alternativesOf, CURRENCY_CODE } from './operands.ts';

/*
 * A doubt is what can be evaluated as written, but is more likely a slip than meant. A deploy may bring a picklist's
 * retired value, so there it is a warning. From an administrator who is typing the rule, it is refused.
 */

/** Of criteria that compile. */
export function doubtsAboutCriteria(object: SObject, { items, booleanFilter = '' }: Criteria): string[] {
  const used = booleanFilter.match(/\d+/g)?.map(Number);
  const unused = items.flatMap((_, index) =>
    used && !used.includes(index + 1)
      ? `item ${index + 1} is not used by the filter logic ${quote(booleanFilter)}`
      : [],
  );
  return [...items.flatMap((item) => doubtsAboutItem(object, item)), ...unused];
}

function doubtsAboutItem(object: SObject, { operation, value, ...item }: CriteriaItem): string[] {
  const field = criteriaField(object, item.field);
  const { test } = MEANINGS[operation];
  if (!field || ORDERINGS.includes(test)) return [];
  const values = alternativesOf(value).flatMap((each) =>
    field.type === 'MultiselectPicklist' ? each.split(';').map((part) => part.trim()) : each,
  );
  if (test === 'startsWith') return doubtsAboutValues(field, values, 'the start of');
  return doubtsAboutValues(field, values, test === 'contains' ? 'part of' : 'one of');
}

const FITS = {
  'one of': (choice: string, text: string) => choice === text,
  'part of': (choice: string, text: string) => choice.includes(text),
  'the start of': (choice: string, text: string) => choice.startsWith(text),
};

/** The values that no record can be given. */
export function doubtsAboutValues(
  field: Field,
  values: readonly string[],
  how: keyof typeof FITS = 'one of',
): string[] {
  const { name, storage, restricted, values: choices = [] } = field;
  return values.flatMap((text) => {
    if (text === '') return [];
    if (restricted && !choices.some((choice) => FITS[how](fold(choice), fold(text))))
      return `${quote(text)} is not ${how} the values of the restricted picklist ${name}`;
    const value =
      how === 'one of' &&
      parseValue(storage, storage === 'number' ? text.replace(CURRENCY_CODE, '').trim() : text);
    const fitted = typeof value === 'string' ? fitValue(field, value) : null;
    return fitted !== null && typeof fitted === 'object'
      ? `no record can have ${quote(text)}: ${fitted.message}`
      : [];
  });
}
