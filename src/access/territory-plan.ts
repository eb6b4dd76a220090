import { and, type Filter, isIn, NO_RECORD, not } from '../model/filter.ts';
import { fold } from '../model/fold.ts';
import { isAtLeast, SLOTS } from '../model/level.ts';
import { memoize } from '../model/memo.ts';
import { objectNamed } from '../model/object.ts';
import { ancestorsOf, type Org, type OrgData, type Territory } from '../model/org.ts';
import { isStandIn, type TerritoryRule } from '../model/rule.ts';
import { type CompiledCriteria, compileCriteria } from './criteria.ts';
import { unknownExemption } from './named-ids.ts';
import { findTarget } from './targets.ts';

/** A territory that gets accounts by rule. */
export interface Assignment {
  readonly territory: Territory;
  /** The accounts that match all its rules. */
  readonly filter: Filter;
}

/** One that has a problem matches no account. Leaving it out would drop one of a territory's conditions. */
export function compileTerritoryRule(org: OrgData, { criteria }: TerritoryRule): CompiledCriteria {
  if (isStandIn(criteria))
    return { problem: 'its criteria were absent, or could not be evaluated, when it was deployed' };
  const compiled = compileCriteria(org, objectNamed(org.objects, 'Account'), criteria);
  return ('filter' in compiled && unknownExemption(org, 'Account', compiled.filter)) || compiled;
}

/** What the assignment rules ask for, in every model. */
export const assignmentsOf = memoize((org: Org): readonly Assignment[] => {
  const rules = [...org.metadata.territoryRule.values()]
    .filter(({ active }) => active)
    .map((rule) => {
      const compiled = compileTerritoryRule(org, rule);
      return { ...rule, filter: 'filter' in compiled ? compiled.filter : undefined };
    });
  if (rules.length === 0) return [];
  const filtersOn = (territory: Territory, inheritedOnly: boolean): (Filter | undefined)[] =>
    rules
      .filter(({ model, territories }) =>
        territories.some(
          ({ name, inherited }) =>
            fold(`${model}.${name}`) === fold(`${territory.model}.${territory.name}`) &&
            (inherited || !inheritedOnly),
        ),
      )
      .map(({ filter }) => filter);
  const ruled = [...org.territories.values()].flatMap((territory) => {
    const filters = [
      ...filtersOn(territory, false),
      ...ancestorsOf(territory).flatMap((above) => filtersOn(above, true)),
    ];
    const known = filters.filter((filter) => filter !== undefined);
    return filters.length > 0 ? { territory, known, isInDoubt: known.length < filters.length } : [];
  });
  // An account goes to the lowest territory that it matches, so a rule also keeps accounts from those above.
  const shielding = ruled.filter(
    ({ territory, isInDoubt }) => isInDoubt && givesLessThanAbove(org, territory),
  );
  return ruled.map(({ territory, known, isInDoubt }) => {
    const mayBeLower = shielding.filter((lower) => ancestorsOf(lower.territory).includes(territory));
    const filter = and(
      not(isIn('IsExcludedFromRealign', [true])),
      ...(isInDoubt ? [NO_RECORD] : known),
      ...mayBeLower.map((lower) => not(and(...lower.known))),
    );
    return { territory, filter };
  });
});

/** Whether anyone could get more by an account's being in a territory above this one instead. */
function givesLessThanAbove(org: Org, territory: Territory): boolean {
  const sources = [...org.metadata.sharingRule.values()].flatMap((rule) =>
    rule.kind === 'territory' && rule.active && rule.sharedFrom.type === 'territory'
      ? (findTarget(org, rule.sharedFrom)?.values.RelatedId ?? [])
      : [],
  );
  return ancestorsOf(territory).some(
    ({ id, levels }) =>
      sources.includes(id) || SLOTS.some((slot) => !isAtLeast(territory.levels[slot], levels[slot])),
  );
}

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
