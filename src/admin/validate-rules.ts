import { compileCriteria } from '../access/criteria.ts';
import { invalid } from '../access/operands.ts';
import { at, quote, RowcauseError } from '../model/errors.ts';
import { groupBy } from '../model/memo.ts';
import { allRules } from '../model/metadata.ts';
import type { OrgData } from '../model/org.ts';
import { describeTarget, fullName, type SharingRuleDefinition, type Target } from '../model/rule.ts';
import type { EngineSettings } from '../model/settings.ts';
import type { RuleEdit } from './rules.ts';
import { checkDistinct, checkName, checkStorable } from './validate-names.ts';

type PlaceOf = (edit: RuleEdit) => string;

/**
 * Refuses rule edits that cannot be evaluated or that go over a limit. A rule that names an unknown field or
 * target is accepted: it grants nothing until the org has them. `placeOf` starts each message.
 */
export function validateRules(
  org: OrgData,
  edits: readonly RuleEdit[],
  settings: EngineSettings,
  placeOf?: PlaceOf,
): void {
  const about: PlaceOf = (edit) => `${placeOf ? `${placeOf(edit)}: ` : ''}sharing rule ${fullName(edit)}`;
  for (const edit of edits) {
    const { definition } = edit;
    if (definition) at(about(edit), () => checkRule(org, definition));
  }
  for (const [object, changes] of groupBy(edits, (edit) => edit.object)) {
    // A pending change may yet be applied or cancelled, so a rule counts in both its forms.
    const existing = allRules(org.metadata).filter((rule) => rule.object === object);
    checkCounts(existing, changes, settings, about);
  }
}

function checkRule(org: OrgData, rule: SharingRuleDefinition): void {
  checkName('component', rule.name, 'rule');
  checkStorable(rule);
  const object = org.objects.get(rule.object);
  if (!object) throw invalid(`there is no object ${quote(rule.object)}`);

  checkTarget('sharedTo', rule.sharedTo);
  const isToGuest = rule.sharedTo.type === 'guestUser';
  if (rule.kind !== 'guest' && isToGuest) throw invalid('only a guest rule can share with a guest user');
  if (rule.kind === 'guest' && !isToGuest) {
    throw invalid(`a guest rule shares with a guestUser, not with ${describeTarget(rule.sharedTo)}`);
  }
  if (rule.kind === 'guest' && rule.accessLevel !== 'Read') throw invalid('a guest rule can give only Read');

  if ('criteria' in rule) {
    compileCriteria(org, object, rule.criteria);
    return;
  }
  checkTarget('sharedFrom', rule.sharedFrom);
  if (rule.sharedFrom.type === 'guestUser') throw invalid('sharedFrom cannot be a guest: guests own nothing');
  if (rule.kind !== 'territory') return;
  if (rule.object !== 'Account') throw invalid('only Account can have territory sharing rules');
  if (rule.sharedFrom.type !== 'territory' && rule.sharedFrom.type !== 'territoryAndSubordinates') {
    throw invalid(`a territory rule shares from a territory, not from ${describeTarget(rule.sharedFrom)}`);
  }
}

function checkTarget(side: string, { type, name }: Target): void {
  if (!name && !type.startsWith('all')) throw invalid(`${side} ${type} needs a name`);
}

function checkCounts(
  existing: readonly SharingRuleDefinition[],
  edits: readonly RuleEdit[],
  settings: EngineSettings,
  about: PlaceOf,
): void {
  const limits = [
    { noun: 'sharing rules', most: settings.maxRulesPerObject, counts: () => true },
    {
      noun: 'criteria and guest rules',
      most: settings.maxCriteriaRulesPerObject,
      counts: (rule: SharingRuleDefinition) => 'criteria' in rule,
    },
  ];
  for (const { noun, most, counts } of limits) {
    const names = new Set(existing.filter(counts).map(({ name }) => name));
    const isCounted = ({ definition }: RuleEdit): boolean => definition !== null && counts(definition);
    for (const edit of edits) if (!isCounted(edit)) names.delete(edit.name);
    // Only an addition is refused, so an object that is over a lowered limit can still be put right.
    for (const edit of edits.filter(isCounted)) {
      if (names.has(edit.name)) continue;
      at(about(edit), () => {
        checkDistinct([...names.add(edit.name)], 'rule');
        if (names.size <= most) return;
        throw new RowcauseError(
          'LIMIT_EXCEEDED',
          `${edit.object} can have ${most} ${noun}; delete one, or raise the limit in the settings`,
        );
      });
    }
  }
}
