import { and, type Filter, isIn, NO_RECORD, not } from '../model/filter.ts';
import { fold } from '../model/fold.ts';
import { memoize } from '../model/memo.ts';
import { objectNamed } from '../model/object.ts';
import { ancestorsOf, type Org, type OrgData, type Territory } from '../model/org.ts';
import type { TerritoryRule } from '../model/rule.ts';
import { type CompiledCriteria, compileCriteria } from './criteria.ts';
import { unknownExemption } from './named-ids.ts';

/** A territory that gets accounts by rule. */
export interface Assignment {
  readonly territory: Territory;
  /** The accounts that match all its rules. */
  readonly filter: Filter;
}

/** One that has a problem matches no account. Leaving it out would drop one of a territory's conditions. */
export function compileTerritoryRule(org: OrgData, { criteria }: TerritoryRule): CompiledCriteria {
  const compiled = compileCriteria(org, objectNamed(org.objects, 'Account'), criteria);
  return ('filter' in compiled && unknownExemption(org, 'Account', compiled.filter)) || compiled;
}

/** What the assignment rules ask for, in every model. */
export const assignmentsOf = memoize((org: Org): readonly Assignment[] => {
  const rules = [...org.metadata.territoryRule.values()]
    .filter(({ active }) => active)
    .map((rule) => {
      const compiled = compileTerritoryRule(org, rule);
      return { ...rule, filter: 'filter' in compiled ? compiled.filter : NO_RECORD };
    });
  if (rules.length === 0) return [];
  const filtersOn = (territory: Territory, inheritedOnly: boolean): Filter[] =>
    rules
      .filter(({ model, territories }) =>
        territories.some(
          ({ name, inherited }) =>
            fold(`${model}.${name}`) === fold(`${territory.model}.${territory.name}`) &&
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
