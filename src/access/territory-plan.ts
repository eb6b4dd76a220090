import { and, type Filter, isIn, NO_RECORD, not } from '../model/filter.ts';
import { memoize } from '../model/memo.ts';
import { objectNamed } from '../model/object.ts';
import { ancestorsOf, type Org, type Territory } from '../model/org.ts';
import { compileCriteria } from './criteria.ts';

/** A territory that gets accounts by rule. */
export interface Assignment {
  readonly territory: Territory;
  /** The accounts that match all its rules. */
  readonly filter: Filter;
}

/** What the assignment rules ask for, in every model. */
export const assignmentsOf = memoize((org: Org): readonly Assignment[] => {
  const account = objectNamed(org.objects, 'Account');
  const rules = [...org.metadata.territoryRule.values()]
    .filter(({ active }) => active)
    .map((rule) => {
      const compiled = compileCriteria(org, account, rule.criteria);
      return { ...rule, filter: 'filter' in compiled ? compiled.filter : NO_RECORD };
    });
  if (rules.length === 0) return [];
  const filtersOn = (territory: Territory, inheritedOnly: boolean): Filter[] =>
    rules
      .filter(({ model, territories }) =>
        territories.some(
          ({ name, inherited }) =>
            `${model}.${name}`.toLowerCase() === `${territory.model}.${territory.name}`.toLowerCase() &&
            (inherited || !inheritedOnly),
        ),
      )
      .map(({ filter }) => filter);
  return [...org.territories.values()].flatMap((territory) => {
    const filters = [
      ...filtersOn(territory, false),
      ...ancestorsOf(territory).flatMap((above) => filtersOn(above, true)),
    ];
    return filters.length > 0
      ? [{ territory, filter: and(not(isIn('IsExcludedFromRealign', [true])), ...filters) }]
      : [];
  });
});

/** Of the territories that an account matches, it goes to the lowest of each branch. */
export function lowestOf(matched: readonly Territory[]): Territory[] {
  const above = new Set(matched.flatMap(ancestorsOf));
  return matched.filter((territory) => !above.has(territory));
}

/** Equal for two orgs that assign every account alike. */
export function assignmentSignature(org: Org): string {
  return JSON.stringify(
    assignmentsOf(org).map(({ territory, filter }) => [
      territory.seq,
      ancestorsOf(territory).map(({ seq }) => seq),
      filter,
    ]),
  );
}
