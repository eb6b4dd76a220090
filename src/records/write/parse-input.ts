import { quote, type SaveError, saveError } from '../../model/errors.ts';
import { fitValue } from '../../model/fit.ts';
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
  const { name, storage } = field;
  const value = parseValue(storage, input);
  if (value === undefined) {
    const message = `${name} must be ${EXPECTED[storage]}, not ${quote(typeof input === 'string' ? input : String(JSON.stringify(input)))}`;
    return saveError(storage === 'id' ? 'MALFORMED_ID' : 'INVALID_TYPE_ON_FIELD_IN_RECORD', message, name);
  }
  if (typeof value !== 'string') return storage === 'boolean' ? value === true : value;
  if (storage !== 'text') return fitValue(field, value);
  const obstacle = encoding.obstacleTo(value);
  if (obstacle) return saveError('INVALID_TYPE_ON_FIELD_IN_RECORD', `${name} ${obstacle}`, name);
  return field.required && value.trim() === '' ? null : fitValue(field, value);
}
