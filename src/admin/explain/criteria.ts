import { compileItem } from '../../access/criteria.ts';
import { quote } from '../../model/errors.ts';
import { fieldsRead, NO_RECORD } from '../../model/filter.ts';
import type { SObject } from '../../model/object.ts';
import { rowsOf } from '../../model/org.ts';
import type { Criteria, Operation } from '../../model/rule.ts';
import type { Snapshot } from '../needs.ts';
import { labelOf } from '../words.ts';
import { type Named, readValues, testFilters } from './evidence.ts';
import type { CriterionResult } from './step.ts';

/** How a record fares against each item of a rule's criteria. */
export async function judgeCriteria(
  snapshot: Snapshot,
  record: Named,
  { items }: Criteria,
): Promise<CriterionResult[]> {
  const { org } = snapshot;
  const filters = items.map((item) => {
    const compiled = compileItem(org, record.object, item);
    return 'filter' in compiled ? compiled.filter : NO_RECORD;
  });
  const fields = filters.map((filter) => fieldsRead(filter)[0]);
  const known = fields.filter((field) => field !== undefined);
  const values = (await readValues(snapshot, record, known)) ?? [];
  const verdicts = await testFilters(snapshot, record, filters);
  return items.map((item, index) => {
    const field = fields[index] ?? item.field;
    const stored = values[known.indexOf(field)] ?? null;
    const recordType = field === 'RecordTypeId' && rowsOf(org, 'RecordType').find(({ id }) => id === stored);
    return {
      ...item,
      field,
      actual: recordType ? labelOf(recordType) : stored,
      matched: verdicts[index] === true,
    };
  });
}

const VERBS: Readonly<Record<Operation, readonly [holds: string, fails: string]>> = {
  equals: ['is', 'is not'],
  notEqual: ['is not', 'is'],
  lessThan: ['is less than', 'is not less than'],
  greaterThan: ['is greater than', 'is not greater than'],
  lessOrEqual: ['is at most', 'is not at most'],
  greaterOrEqual: ['is at least', 'is not at least'],
  contains: ['contains', 'does not contain'],
  notContain: ['does not contain', 'contains'],
  startsWith: ['starts with', 'does not start with'],
  includes: ['includes', 'does not include'],
  excludes: ['does not include', 'includes'],
};

/** What is true of the record: `Region__c is "APAC" and Amount is not greater than 1000`. */
export function describeResults(object: SObject, results: readonly CriterionResult[]): string {
  return results
    .map(
      ({ field, operation, value, matched }) =>
        `${field} ${VERBS[operation][matched ? 0 : 1]} ${describeValue(object, field, value)}`,
    )
    .join(' and ');
}

/** Numbers and checkboxes go without quotes. */
export function describeValue({ fields }: SObject, field: string, value: string | null): string {
  if (!value) return 'blank';
  const storage = fields.get(field)?.storage;
  return storage === 'number' || storage === 'boolean' ? value : quote(value);
}

/** The items that agree with the outcome. Under NOT, any item may be the one that decided it. */
export function decisive(
  { booleanFilter = '' }: Criteria,
  results: readonly CriterionResult[],
  outcome: boolean,
): readonly CriterionResult[] {
  return /NOT/i.test(booleanFilter) ? results : results.filter(({ matched }) => matched === outcome);
}
