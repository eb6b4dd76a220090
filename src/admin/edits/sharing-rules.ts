import { at } from '../../model/errors.ts';
import { type ChildLevels, NO_CHILD_ACCESS } from '../../model/level.ts';
import { findNamed, objectNamed, type SObject } from '../../model/object.ts';
import type { Org } from '../../model/org.ts';
import { fullName, type SharingRule, type SharingRuleDefinition, type Target } from '../../model/rule.ts';
import type { OrgEdit } from '../change-org.ts';
import { notFound, type Optional, orKept, refused } from './input.ts';
import { ownedObject } from './objects.ts';
import { type CriteriaInput, knownCriteria, knownTarget, type TargetInput } from './references.ts';

type Kind = SharingRuleDefinition['kind'];

export interface RuleName {
  readonly object: string;
  readonly name: string;
}

export type SharingRuleChanges = Optional<{
  kind: Kind;
  label: string;
  description: string;
  active: boolean;
  accessLevel: SharingRuleDefinition['accessLevel'];
  sharedTo: TargetInput;
  sharedFrom: TargetInput;
  criteria: CriteriaInput;
  includeRecordsOwnedByAll: boolean;
  accountSettings: Optional<
    Record<'contactAccessLevel' | 'caseAccessLevel' | 'opportunityAccessLevel', ChildLevels['Case']>
  >;
}>;

export function createSharingRule(org: Org, input: RuleName & SharingRuleChanges): OrgEdit {
  const object = ownedObject(org, input.object, 'sharing rules');
  const taken = findRule(org, input);
  if (taken) throw refused(`the sharing rule ${fullName(taken)} exists already`);
  return define(org, object, input.name, input);
}

/** Changes the rule as it was last asked to be, so a pending edit is built on and not lost. */
export function updateSharingRule(org: Org, input: RuleName & SharingRuleChanges): OrgEdit {
  const rule = ruleNamed(org, input);
  return define(org, objectNamed(org.objects, rule.object), rule.name, input, rule);
}

export function deleteSharingRule(org: Org, input: RuleName): OrgEdit {
  const { object, name } = ruleNamed(org, input);
  return { rules: [{ object, name, definition: null }] };
}

/** A rule that is waiting to be deleted is still in force, and can still be switched off. */
function findRule({ metadata }: Org, rule: RuleName): SharingRule | undefined {
  return (
    findNamed(metadata.pendingRule, fullName(rule))?.next ?? findNamed(metadata.sharingRule, fullName(rule))
  );
}

function ruleNamed(org: Org, name: RuleName): SharingRule {
  const rule = findRule(org, name);
  if (!rule) throw notFound('sharing rule', fullName(name));
  return rule;
}

function define(
  org: Org,
  object: SObject,
  name: string,
  changes: SharingRuleChanges,
  current?: SharingRule,
): OrgEdit {
  const definition = at(`sharing rule ${object.name}.${name}`, (): SharingRuleDefinition => {
    const sharedTo = targetAfter(org, 'sharedTo', changes.sharedTo, current?.sharedTo);
    const description = orKept(changes.description, current?.description);
    const accountSettings = accountSettingsAfter(object, changes, current);
    return {
      object: object.name,
      name,
      label: changes.label ?? current?.label ?? name,
      ...(description && { description }),
      active: changes.active ?? current?.active ?? true,
      accessLevel: changes.accessLevel ?? current?.accessLevel ?? 'Read',
      sharedTo,
      ...(accountSettings && { accountSettings }),
      ...coverageAfter(org, object, changes, current),
    };
  });
  return { rules: [{ object: object.name, name, definition }] };
}

function kindOf({ criteria, sharedFrom, sharedTo }: SharingRuleChanges): Kind {
  if (Boolean(criteria) === Boolean(sharedFrom)) throw refused('give either sharedFrom or criteria');
  if (sharedFrom) return 'owner';
  return sharedTo?.type === 'guestUser' ? 'guest' : 'criteria';
}

/** The part of a rule that says which records it covers. */
function coverageAfter(org: Org, object: SObject, changes: SharingRuleChanges, current?: SharingRule) {
  const kind = changes.kind ?? current?.kind ?? kindOf(changes);
  const misplaced = (part: string): Error =>
    refused(`a rule of kind ${kind} has no ${part}; give another kind too`);
  if (kind === 'owner' || kind === 'territory') {
    if (changes.criteria) throw misplaced('criteria');
    if (changes.includeRecordsOwnedByAll) throw misplaced('includeRecordsOwnedByAll');
    const source = current && 'sharedFrom' in current ? current.sharedFrom : undefined;
    return { kind, sharedFrom: targetAfter(org, 'sharedFrom', changes.sharedFrom, source) };
  }
  if (changes.sharedFrom) throw misplaced('sharedFrom');
  const before = current && 'criteria' in current ? current : undefined;
  // Criteria that `deploy` kept in spite of a problem are checked when someone asks for them to work.
  const toCheck = changes.criteria ?? (changes.active ? before?.criteria : undefined);
  const criteria = toCheck ? knownCriteria(org, object, toCheck, before?.criteria) : before?.criteria;
  if (!criteria) throw refused(`a rule of kind ${kind} needs criteria`);
  const includeRecordsOwnedByAll =
    changes.includeRecordsOwnedByAll ?? before?.includeRecordsOwnedByAll ?? false;
  return { kind, criteria, includeRecordsOwnedByAll };
}

function targetAfter(
  org: Org,
  side: string,
  given: TargetInput | null | undefined,
  current?: Target,
): Target {
  if (given) return at(side, () => knownTarget(org, given));
  if (!current) throw refused(`it needs ${side}`);
  return current;
}

function accountSettingsAfter(
  object: SObject,
  { accountSettings: given }: SharingRuleChanges,
  current?: SharingRule,
): ChildLevels | undefined {
  if (!given) return orKept(given, current?.accountSettings);
  if (object.name !== 'Account') throw refused('only a rule on Account has accountSettings');
  const before = current?.accountSettings ?? NO_CHILD_ACCESS;
  return {
    Contact: given.contactAccessLevel ?? before.Contact,
    Case: given.caseAccessLevel ?? before.Case,
    Opportunity: given.opportunityAccessLevel ?? before.Opportunity,
  };
}
