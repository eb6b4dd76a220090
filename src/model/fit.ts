import { quote, type SaveError, saveError } from './errors.ts';
import { fold } from './fold.ts';
import type { Field, Value } from './object.ts';

/** A parsed value as its field stores it, or why the field cannot hold it. */
export function fitValue(field: Field, value: string): Value | SaveError {
  const { name, type, storage, length } = field;
  if (storage === 'number') return checkRange(field, value);
  if (storage !== 'text') return value;
  const limit =
    length ??
    (type === 'LongTextArea' || type === 'MultiselectPicklist' || !field.indexed ? undefined : MAX_INDEXED);
  if (limit !== undefined && value.length > limit && [...value].length > limit) {
    return saveError(
      'STRING_TOO_LONG',
      `${name} holds ${limit} characters at most, not ${[...value].length}`,
      name,
    );
  }
  if (type === 'Email' && !/^[^\s@]+@[^\s@]+$/.test(value)) {
    return saveError('INVALID_EMAIL_ADDRESS', `${name} must be an e-mail address, not ${quote(value)}`, name);
  }
  return type === 'Picklist' || type === 'MultiselectPicklist' ? checkChoices(field, value) : value;
}

/** What is sure to fit an index entry. */
const MAX_INDEXED = 600;

/** Extra decimals are kept, as Salesforce's API keeps them. */
function checkRange({ name, precision, scale = 0 }: Field, value: string): Value | SaveError {
  const [whole = ''] = value.replace(/^-?0?/, '').split('.');
  if (precision === undefined || whole.length <= precision - scale) return value;
  return saveError(
    'NUMBER_OUTSIDE_VALID_RANGE',
    `${name} holds ${precision - scale} digits before the point, and ${value} has more`,
    name,
  );
}

/** Known choices are stored as the picklist spells them. */
function checkChoices({ name, type, values = [], restricted }: Field, value: string): Value | SaveError {
  const choices = new Set<string>();
  for (const given of type === 'Picklist' ? [value] : value.split(';').map((part) => part.trim())) {
    const known = values.includes(given) ? given : values.find((choice) => fold(choice) === fold(given));
    if (known === undefined && restricted && given !== '') {
      const some = values.slice(0, 12).join(', ') + (values.length > 12 ? ', …' : '');
      return saveError(
        'INVALID_OR_NULL_FOR_RESTRICTED_PICKLIST',
        `${quote(given)} is not a value of ${name}: use one of ${some}`,
        name,
      );
    }
    if (given !== '') choices.add(known ?? given);
  }
  return [...choices].join(';') || null;
}
