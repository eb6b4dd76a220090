import { describeRestriction } from '../../access/restriction.ts';
import { doubtsAboutRestriction, standingOf } from '../../access/restriction-rules.ts';
import { at } from '../../model/errors.ts';
import { objectNamed } from '../../model/object.ts';
import type { Org } from '../../model/org.ts';
import type { RestrictionRule } from '../../model/rule.ts';
import type { OrgEdit } from '../change-org.ts';
import { checkUnused, existing, type Optional, orKept, put, remove } from './input.ts';
import { refuseMissingSetup, refuseNewDoubts } from './references.ts';

type Changes = Pick<RestrictionRule, 'name'> & Optional<Omit<RestrictionRule, 'name' | 'object'>>;
type NewRule = Changes & Pick<RestrictionRule, 'object' | 'userCriteria' | 'recordFilter'>;

export function createRestrictionRule(org: Org, input: NewRule): OrgEdit {
  const { name, userCriteria, recordFilter } = input;
  checkUnused(org.metadata.restrictionRule, name, 'restriction rule');
  const object = objectNamed(org.objects, input.object).name;
  return amend(
    org,
    { name, label: name, object, active: true, enforcementType: 'Restrict', userCriteria, recordFilter },
    input,
  );
}

export function updateRestrictionRule(org: Org, input: Changes): OrgEdit {
  return amend(org, existing(org.metadata.restrictionRule, input.name, 'restriction rule'), input);
}

export function deleteRestrictionRule(org: Org, input: Pick<RestrictionRule, 'name'>): OrgEdit {
  return remove(
    'restrictionRule',
    existing(org.metadata.restrictionRule, input.name, 'restriction rule').name,
  );
}

function amend(org: Org, current: RestrictionRule, changes: Changes): OrgEdit {
  const rule: RestrictionRule = {
    ...current,
    label: changes.label ?? current.label,
    description: orKept(changes.description, current.description),
    active: changes.active ?? current.active,
    enforcementType: changes.enforcementType ?? current.enforcementType,
    classification: orKept(changes.classification, current.classification),
    userCriteria: changes.userCriteria ?? current.userCriteria,
    recordFilter: changes.recordFilter ?? current.recordFilter,
    keepsOldCase: changes.recordFilter ? undefined : current.keepsOldCase,
  };
  const stored = org.metadata.restrictionRule.get(rule.name);
  const [was, will] = [stored && standingOf(org, stored), standingOf(org, rule)];
  at(describeRestriction(rule), () => {
    if (will.unknownId?.id !== was?.unknownId?.id) refuseMissingSetup(org, will.unknownId);
    refuseNewDoubts(doubtsAboutRestriction(org, will), was ? doubtsAboutRestriction(org, was) : []);
  });
  return put('restrictionRule', rule.name, rule);
}
