import { type Access, anyOf, type KeyTest, NOTHING } from '../../access/expression.ts';
import type { Grant } from '../../access/grants.ts';
import { KINDS, territoryKey, VIA } from '../../access/key.ts';
import { PRIVATE_RECORDS } from '../../access/sharing.ts';
import { assignmentSignature, assignmentsOf } from '../../access/territory-plan.ts';
import { and, type Filter, isIn, NO_RECORD, not, or } from '../../model/filter.ts';
import { isAtLeast } from '../../model/level.ts';
import { objectNamed, type SObject } from '../../model/object.ts';
import { descendantsOf, type Org } from '../../model/org.ts';
import type { SharingRule } from '../../model/rule.ts';
import { ASSIGNED_BY_RULE } from '../../model/setup-objects.ts';
import { wholeFilter } from '../../recalc/criteria.ts';
import { isSameStored } from '../../store/org-store.ts';
import { filterRestater } from './restate-filter.ts';

/**
 * Restates the access expressions of an org that is only proposed, so that today's tables can answer them. The
 * share rows that its jobs would write do not exist, so each of their keys gives way to the filter behind it.
 */
export class Foresight {
  readonly #stored: Org;
  readonly #restate: (object: SObject, filter: Filter) => Filter;
  /** For each rule whose criteria have no rows, the records that would get one, and the accounts of those. */
  readonly #unbuilt = new Map<SharingRule, { readonly own: Filter; readonly onAccount: Filter }>();
  /** By key, the accounts of each territory. Empty unless they would be realigned. */
  readonly #realigned = new Map<number, Filter>();

  constructor(stored: Org, proposed: Org) {
    this.#stored = stored;
    this.#restate = filterRestater(stored, proposed);
    for (const [name, rule] of proposed.metadata.sharingRule) {
      if (!rule.version || isSameStored(rule.version, stored.metadata.sharingRule.get(name)?.version))
        continue;
      const own = this.#restate(objectNamed(proposed.objects, rule.object), wholeFilter(rule.version));
      const where = and(own, not(PRIVATE_RECORDS.get(rule.object) ?? NO_RECORD));
      this.#unbuilt.set(rule, {
        own,
        onAccount: { kind: 'some', object: rule.object, field: 'AccountId', where },
      });
    }
    if (assignmentSignature(stored) === assignmentSignature(proposed)) return;
    const account = objectNamed(proposed.objects, 'Account');
    const byRule = new Map(
      assignmentsOf(proposed).map(({ territory, filter }) => [territory, this.#restate(account, filter)]),
    );
    for (const territory of proposed.territories.values()) {
      const lower = or(...descendantsOf(territory).flatMap((below) => byRule.get(below) ?? []));
      const matched = and(byRule.get(territory) ?? NO_RECORD, not(lower));
      this.#realigned.set(territoryKey(territory), or(assignedByHand(territory.id), matched));
    }
  }

  /** It keeps the expression's shape, but that a test of keys may become the first of some alternatives. */
  restate(object: SObject, access: Access): Access {
    switch (access.kind) {
      case 'constant':
        return access;
      case 'filter':
        return { ...access, filter: this.#restate(object, access.filter) };
      case 'keys':
        return this.#restateKeys(object, access);
      case 'parent': {
        const lookup = this.#stored.objects.get(object.name)?.fields.get(access.field);
        if (!lookup?.referenceTo.includes(access.object.name)) return NOTHING;
        return { ...access, access: this.restate(access.object, access.access) };
      }
      default:
        return { ...access, of: access.of.map((part) => this.restate(object, part)) };
    }
  }

  #restateKeys(object: SObject, test: KeyTest): Access {
    const filters = new Set<Filter>();
    const grants = test.grants.flatMap((grant): Grant[] => {
      if (!isAtLeast(grant.levels[test.slot], test.level)) return [];
      const unbuilt = grant.kind === 'rule' && this.#unbuilt.get(grant.rule);
      if (unbuilt) {
        filters.add(grant.via ? unbuilt.onAccount : unbuilt.own);
        return [];
      }
      const isRealigned = this.#realigned.size > 0 && object.name === 'Account' && !grant.via;
      if (!isRealigned || !grant.keys.every((key) => key % VIA === KINDS.territory)) return [grant];
      for (const key of grant.keys) filters.add(this.#realigned.get(key) ?? NO_RECORD);
      return [];
    });
    return anyOf({ ...test, grants }, ...[...filters].map((filter): Access => ({ kind: 'filter', filter })));
  }
}

function assignedByHand(territory: string): Filter {
  const where = and(isIn('Territory2Id', [territory]), not(isIn('AssociationCause', [ASSIGNED_BY_RULE])));
  return { kind: 'some', object: 'ObjectTerritory2Association', field: 'ObjectId', where };
}
