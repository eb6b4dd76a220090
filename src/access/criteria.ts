import { acceptsPrefix } from '../model/build-objects.ts';
import { at, quote } from '../model/errors.ts';
import { and, escapeLike, type Filter, isIn, NO_RECORD, not, type Operand, or } from '../model/filter.ts';
import { fold } from '../model/fold.ts';
import { parseId, prefixOf } from '../model/id.ts';
import { type Field, findNamed, type RecordType, type SObject, targetsOf } from '../model/object.ts';
import { type OrgData, rowsOf } from '../model/org.ts';
import type { Criteria, CriteriaItem, Operation } from '../model/rule.ts';
import { EXPECTED, parseValue } from '../model/value.ts';
import { applyLogic } from './filter-logic.ts';
import { alternativesOf, invalid, isGroupedNumber, operandOf } from './operands.ts';

/** A problem is what a rule that is valid in Salesforce needs and this org lacks, such as a formula field. */
export type CompiledCriteria = { readonly filter: Filter } | { readonly problem: string };

type Ordering = 'lt' | 'lte' | 'gt' | 'gte';
type Test = 'equals' | 'contains' | 'startsWith' | 'includes' | Ordering;

/** Each operation is a test that one of the values passes or, if it is negated, that none does. */
export const MEANINGS: Readonly<Record<Operation, { readonly test: Test; readonly negated?: true }>> = {
  equals: { test: 'equals' },
  notEqual: { test: 'equals', negated: true },
  lessThan: { test: 'lt' },
  lessOrEqual: { test: 'lte' },
  greaterThan: { test: 'gt' },
  greaterOrEqual: { test: 'gte' },
  contains: { test: 'contains' },
  notContain: { test: 'contains', negated: true },
  startsWith: { test: 'startsWith' },
  includes: { test: 'includes' },
  excludes: { test: 'includes', negated: true },
};
export const ORDERINGS: readonly Test[] = ['lt', 'lte', 'gt', 'gte'];

/**
 * The records that a sharing or territory rule's criteria match. The filter is stored, and a different one costs
 * a pass over the records, so it depends neither on the order of an item's values nor on a record type's Id.
 */
export function compileCriteria(org: OrgData, object: SObject, criteria: Criteria): CompiledCriteria {
  const { items, booleanFilter } = criteria;
  if (items.length === 0) throw invalid('the criteria have no items; for every record, use Id notEqual ""');
  const compiled = items.map((item, index) => at(`item ${index + 1}`, () => compileItem(org, object, item)));
  // The logic is checked even if an item has a problem, so that mending the problem cannot uncover an error.
  const filters = compiled.map((item) => ('filter' in item ? item.filter : NO_RECORD));
  const filter = booleanFilter?.trim() ? applyLogic(booleanFilter, filters) : and(...filters);
  return compiled.find((item) => 'problem' in item) ?? { filter };
}

/** The records that one item matches. */
export function compileItem(org: OrgData, object: SObject, item: CriteriaItem): CompiledCriteria {
  if (parseValue('text', item.value) === undefined) throw invalid(`the value must be ${EXPECTED.text}`);
  const field = criteriaField(object, item.field);
  if (!field) return { problem: `${object.name} has no field ${quote(item.field)}` };
  const { test, negated } = MEANINGS[item.operation];
  if (field.untyped && item.value.trim() !== '')
    return { problem: `the type of ${field.name} is not known, so it can be tested only for blank` };
  if (!testsFor(field).includes(test)) {
    // Salesforce tests the name of the record behind the lookup.
    if (field.storage === 'id' && (test === 'contains' || test === 'startsWith')) {
      return {
        problem: `${field.name} is compared by Id, not by name, so ${item.operation} cannot be evaluated`,
      };
    }
    const usable = Object.entries(MEANINGS).filter(([, { test }]) => testsFor(field).includes(test));
    const names = usable.map(([operation]) => operation).join(', ');
    throw invalid(`${item.operation} does not apply to the ${field.type} field ${field.name}; use ${names}`);
  }
  const values = valuesOf(field, test, item.value);
  const filled = values.filter((value) => value !== '');
  if (filled.length === 0 && test !== 'equals') {
    throw invalid(`${field.name} ${item.operation} needs a value; to test for blank, use equals or notEqual`);
  }
  const compiled =
    field.name === 'RecordTypeId'
      ? matchRecordTypes(org, object, test, filled)
      : field.storage === 'id'
        ? matchIds(org, object, field, filled)
        : { filter: matchValues(field, test, filled) };
  if ('problem' in compiled) return compiled;
  const blank: Filter =
    test === 'equals' && values.includes('') ? { kind: 'blank', field: field.name } : NO_RECORD;
  const filter = or(compiled.filter, blank);
  return { filter: negated ? not(filter) : filter };
}

/** The field that an item names, with or without `Object.` in front. */
export function criteriaField(object: SObject, name: string): Field | undefined {
  const prefix = `${object.name.toLowerCase()}.`;
  return findNamed(object.fields, name.toLowerCase().startsWith(prefix) ? name.slice(prefix.length) : name);
}

function testsFor({ name, type, storage }: Field): readonly Test[] {
  if (name === 'RecordTypeId') return ['equals', 'contains', 'startsWith'];
  if (type === 'MultiselectPicklist') return ['equals', 'contains', 'includes'];
  if (storage === 'id' || storage === 'boolean') return ['equals'];
  return storage === 'text' ? ['equals', ...ORDERINGS, 'contains', 'startsWith'] : ['equals', ...ORDERINGS];
}

function valuesOf(field: Field, test: Test, value: string): string[] {
  if (field.storage !== 'number') return alternativesOf(value);
  if (isOrdering(test) && isGroupedNumber(value)) return [value.trim()];
  // As lists, `equals 1,000,000` would open the records with 0 or 1, and `greaterThan 1.000,50` those above 1.
  const unquoted = value.replace(/"[^"]*"/g, '""');
  const isAmbiguous = isOrdering(test)
    ? /\d,\d/.test(unquoted)
    : /\d,0\d/.test(unquoted) || unquoted.split(/,\s/).some(isGroupedNumber);
  if (isAmbiguous) {
    throw invalid(
      `${quote(value)} is ambiguous; write the number without commas, or a list with a space after each comma`,
    );
  }
  return alternativesOf(value);
}

/** Salesforce also takes the record's name here. As a value that no record has, it would open all under `notEqual`. */
function matchIds(org: OrgData, object: SObject, field: Field, texts: readonly string[]): CompiledCriteria {
  const targets = field.type === 'Id' ? [object] : targetsOf(org.objects, field);
  const stranger = texts.find((text) => {
    const id = parseId(text);
    return !id || !targets.some((target) => acceptsPrefix(target, prefixOf(id)));
  });
  if (stranger === undefined) return { filter: matchValues(field, 'equals', texts) };
  const names = targets.map(({ name }) => name).join(' or ');
  return { problem: `${field.name} is compared by Id, and ${quote(stranger)} is not an Id of ${names}` };
}

function matchValues(field: Field, test: Test, texts: readonly string[]): Filter {
  const operands = distinct(texts.map((text) => operandOf(field, text)));
  if (operands.length === 0) return NO_RECORD;
  if (field.type === 'MultiselectPicklist') {
    return or(...operands.map((operand) => matchSelection(field, test, String(operand))));
  }
  const matchCase = field.storage === 'text' && field.type !== 'Picklist' && field.type !== 'Email';
  const subject = { field: field.name, ...(matchCase && { matchCase }) };
  if (test === 'equals') return { kind: 'in', ...subject, values: operands };
  return or(
    ...operands.map((value): Filter => {
      if (isOrdering(test)) return { kind: test, ...subject, value };
      const pattern = `${test === 'contains' ? '%' : ''}${escapeLike(String(value))}%`;
      return { kind: 'like', ...subject, pattern };
    }),
  );
}

/** On a multi-select picklist, `a;b` means both. */
function matchSelection({ name: field }: Field, test: Test, selection: string): Filter {
  const values = distinct(selection.split(';').flatMap((value) => value.trim() || []));
  if (values.length === 0) throw invalid(`${quote(selection)} names no value of ${field}`);
  if (test === 'contains') {
    return and(
      ...values.map((value): Filter => ({ kind: 'like', field, pattern: `%${escapeLike(value)}%` })),
    );
  }
  const includes: Filter = { kind: 'includes', field, values };
  if (test === 'includes') return includes;
  // Values are stored in any order. A selection that has these, and is no longer than they are, has no other.
  return and(includes, { kind: 'like', field, pattern: '_'.repeat([...values.join(';')].length) });
}

function matchRecordTypes(
  org: OrgData,
  object: SObject,
  test: Test,
  texts: readonly string[],
): CompiledCriteria {
  if (texts.length === 0) return { filter: NO_RECORD };
  const names: string[] = [];
  for (const text of texts) {
    const types = recordTypesMatching(org, object, test, text);
    if (types.length === 0) return { problem: `${object.name} has no record type ${quote(text)}` };
    names.push(...types.map(({ name }) => name));
  }
  return { filter: { kind: 'parent', field: 'RecordTypeId', where: isIn('DeveloperName', distinct(names)) } };
}

function recordTypesMatching(org: OrgData, object: SObject, test: Test, text: string): RecordType[] {
  const wanted = fold(text);
  const labelled = object.recordTypes.filter((type) => {
    const label = fold(type.label);
    if (test === 'equals') return label === wanted;
    return test === 'contains' ? label.includes(wanted) : label.startsWith(wanted);
  });
  if (labelled.length > 0 || test !== 'equals') return labelled;
  const id = parseId(text);
  const row = rowsOf(org, 'RecordType').find(
    (row) => row.id === id && row.values.SobjectType === object.name,
  );
  return object.recordTypes.filter(({ name }) => fold(name) === wanted || name === row?.values.DeveloperName);
}

function isOrdering(test: Test): test is Ordering {
  return ORDERINGS.includes(test);
}

function distinct<Item extends Operand>(items: readonly Item[]): Item[] {
  return [...new Set(items)].sort();
}
