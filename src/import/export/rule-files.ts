import type { ChildLevels } from '../../model/level.ts';
import { groupBy } from '../../model/memo.ts';
import type { Metadata } from '../../model/metadata.ts';
import type { CriteriaItem, RestrictionRule, SharingRule, Target, TerritoryRule } from '../../model/rule.ts';
import type { MetadataFile, Xml } from './xml.ts';

export function ruleFiles({ sharingRule, restrictionRule, territoryRule }: Metadata): MetadataFile[] {
  return [
    ...[...groupBy(sharingRule.values(), ({ object }) => object)].map(([object, rules]) =>
      sharingRulesFile(object, rules),
    ),
    ...[...restrictionRule.values()].map(restrictionFile),
    ...[...territoryRule.values()].map(territoryRuleFile),
  ];
}

export function childLevelsXml(levels: ChildLevels): Xml {
  return {
    caseAccessLevel: levels.Case,
    contactAccessLevel: levels.Contact,
    opportunityAccessLevel: levels.Opportunity,
  };
}

function sharingRulesFile(object: string, rules: readonly SharingRule[]): MetadataFile {
  const ofKind = (kind: SharingRule['kind']): Xml[] =>
    rules.filter((rule) => rule.kind === kind).map(sharingRuleXml);
  return {
    path: ['sharingRules', `${object}.sharingRules`],
    root: 'SharingRules',
    content: {
      sharingCriteriaRules: ofKind('criteria'),
      sharingGuestRules: ofKind('guest'),
      sharingOwnerRules: ofKind('owner'),
      sharingTerritoryRules: ofKind('territory'),
    },
  };
}

function sharingRuleXml(rule: SharingRule): Xml {
  const { name, label, description, active, accessLevel, accountSettings } = rule;
  const common = {
    fullName: name,
    label,
    description,
    active,
    accessLevel,
    accountSettings: accountSettings && childLevelsXml(accountSettings),
    sharedTo: targetXml(rule.sharedTo),
  };
  if ('sharedFrom' in rule) return { ...common, sharedFrom: targetXml(rule.sharedFrom) };
  return {
    ...common,
    booleanFilter: rule.criteria.booleanFilter,
    criteriaItems: rule.criteria.items.map((item) => itemXml(item)),
    includeRecordsOwnedByAll: rule.includeRecordsOwnedByAll,
  };
}

function targetXml({ type, name = '' }: Target): Xml {
  return { [type]: name };
}

function itemXml({ field, operation, value }: CriteriaItem, prefix = ''): Xml {
  return { field: prefix + field, operation, value };
}

function restrictionFile(rule: RestrictionRule): MetadataFile {
  const { name, label, object, description, active, enforcementType, userCriteria, recordFilter } = rule;
  const hidesFields = enforcementType === 'FieldRestrict';
  return {
    path: [hidesFields ? 'fieldRestrictionRules' : 'restrictionRules', `${name}.rule`],
    root: hidesFields ? 'FieldRestrictionRule' : 'RestrictionRule',
    content: {
      masterLabel: label,
      description,
      active,
      enforcementType,
      classificationType: rule.classification?.type,
      classification: rule.classification?.names,
      targetEntity: object,
      userCriteria,
      recordFilter,
    },
  };
}

function territoryRuleFile({ model, name, label, active, criteria }: TerritoryRule): MetadataFile {
  return {
    path: ['territory2Models', model, 'rules', `${name}.territory2Rule`],
    root: 'Territory2Rule',
    content: {
      name: label,
      active,
      objectType: 'Account',
      booleanFilter: criteria.booleanFilter,
      ruleItems: criteria.items.map((item) => itemXml(item, 'Account.')),
    },
  };
}
