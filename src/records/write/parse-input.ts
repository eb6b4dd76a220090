import { quote, type SaveError, saveError } from '../../model/errors.ts';
import { fold } from '../../model/fold.ts';
import { type Field, findNamed, type Value } from '../../model/object.ts';
import { EXPECTED, parseValue } from '../../model/value.ts';
import type { Encoding } from '../../store/encoding.ts';
import { type Batch, fieldsToCheck, refuse } from './batch.ts';

/** Turns what was given into values that fit their fields. It reads nothing, so it can tell nothing. */
export function parseInputs(batch: Batch): void {
  const { writer, object, changes } = batch;
  const fields = fieldsToCheck(batch);
  for (const change of changes) {
    for (const name in change.input) {
      const input = change.input[name];
      if (input === undefined) continue;
      const field = findNamed(fields, name);
      if (!field) {
        refuse(change, 'INVALID_FIELD', `${object.name} has no field ${quote(name)}`, name);
        continue;
      }
      const value = parseField(field, input, writer.backend.encoding);
      if (value !== null && typeof value === 'object') change.errors.push(value);
      else if (field.type !== 'Id') change.values[field.name] = value;
      else if (value !== null) change.id = String(value);
    }
  }
}

function parseField(field: Field, input: unknown, encoding: Encoding): Value | SaveError {
  const { name, type, storage, length } = field;
  const value = parseValue(storage, input);
  if (value === undefined) {
    const message = `${name} must be ${EXPECTED[storage]}, not ${quote(typeof input === 'string' ? input : String(JSON.stringify(input)))}`;
    return saveError(storage === 'id' ? 'MALFORMED_ID' : 'INVALID_TYPE_ON_FIELD_IN_RECORD', message, name);
  }
  if (typeof value !== 'string') return storage === 'boolean' ? value === true : value;
  if (storage === 'number') return checkRange(field, value);
  if (storage !== 'text') return value;
  const obstacle = encoding.obstacleTo(value);
  if (obstacle) return saveError('INVALID_TYPE_ON_FIELD_IN_RECORD', `${name} ${obstacle}`, name);
  if (field.required && value.trim() === '') return null;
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
