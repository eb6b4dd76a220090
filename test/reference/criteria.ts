import { type Criteria, type Fields, fieldsOf, type Item, type Value, type World } from './world.ts';

// Sections 5 and 9 of the sharing model: what a rule's text says about one record.

const NEGATIVES = { notEqual: 'equals', notContain: 'contains', excludes: 'includes' };

export function matchesCriteria(world: World, item: Item, { where, logic }: Criteria): boolean {
  const results = where.map(([field, operation, value]) => matchesItem(world, item, field, operation, value));
  if (!logic) return results.every(Boolean);
  let text = logic.toLowerCase().replace(/\d+/g, (number) => (results[number - 1] ? 'T' : 'F'));
  text = text.replaceAll(' ', '');
  while (text.length > 1) {
    const step = [/\([TF]\)/, /not[TF]/, /(?<!not)[TF](and|or)[TF]/].find((shape) => shape.test(text));
    text = text.replace(step, (part) => {
      if (part.startsWith('not')) return part === 'notF' ? 'T' : 'F';
      return (part.includes('and') ? !part.includes('F') : part.includes('T')) ? 'T' : 'F';
    });
  }
  return text === 'T';
}

function matchesItem(world: World, item: Item, field: string, operation: string, written: string): boolean {
  if (NEGATIVES[operation]) return !matchesItem(world, item, field, NEGATIVES[operation], written);
  const type = fieldsOf(world, item.object)[field]?.type;
  // Every record has a creator, though the world does not say who.
  const actual =
    field === 'CreatedById' ? 'admin' : (item.fields[field] ?? (type === 'Checkbox' ? false : null));
  if (written === '') return operation === 'equals' && actual === null;
  if (actual === null) return false;
  const isOneNumber = typeof actual === 'number' && /^(less|greater)/.test(operation);
  const alternatives = isOneNumber ? [written.replaceAll(',', '')] : written.match(/\s*"[^"]*"|[^,]+/g);
  return alternatives.some((alternative) => {
    const text = alternative.trim().replace(/^"|"$/g, '');
    if (field === 'RecordTypeId')
      return [actual, world.objects[item.object].recordTypes[actual]].includes(text);
    return compare(operation, ...comparable(type, actual, text));
  });
}

function comparable(type: string, actual: Value, text: string): [Value, Value] {
  if (typeof actual === 'number') return [actual, Number(text.replace(/^[A-Z]{3} /, ''))];
  if (typeof actual === 'boolean') return [actual, /^(true|1)$/i.test(text)];
  if (/Picklist|Email/.test(type)) return [actual.toLowerCase(), text.toLowerCase()];
  const [month, day, year] = text.split('/');
  if (type === 'Date' && year) return [actual, `${year}-${month.padStart(2, '0')}-${day.padStart(2, '0')}`];
  return [actual, text];
}

function compare(operation: string, actual: Value, wanted: Value): boolean {
  return {
    equals: () => actual === wanted,
    lessThan: () => actual < wanted,
    greaterThan: () => actual > wanted,
    lessOrEqual: () => actual <= wanted,
    greaterOrEqual: () => actual >= wanted,
    contains: () => actual.includes(wanted),
    startsWith: () => actual.startsWith(wanted),
    includes: () => wanted.split(';').every((one) => actual.split(';').includes(one)),
  }[operation]();
}

/**
 * Whether the one equality of a `userCriteria` or a `recordFilter` holds. `read` gives the value of its left
 * side, and `user` the fields that `$User` stands for on its right.
 */
export function equalityHolds(formula: string, user: Fields, read: (path: string) => Value): boolean {
  const [, path, right] =
    /^ISPICKVAL\((.+?), *(.+)\) *= *true$/.exec(formula) ?? /^(.+?) *= *(.+)$/.exec(formula);
  const wanted = right.startsWith('$User.')
    ? [user[right.slice('$User.'.length)]]
    : right.replace(/^'|'$/g, '').split(/ *, */);
  const folded = (value: Value) => String(value).toLowerCase();
  const actual = read(path) ?? null;
  return (
    actual !== null && wanted.some((value) => (value ?? null) !== null && folded(value) === folded(actual))
  );
}
