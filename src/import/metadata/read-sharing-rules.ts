import type { Sourced } from '../../model/project.ts';
import { fullName, type SharingRuleDefinition, type Target } from '../../model/rule.ts';
import { type Catalogue, isSetupObject } from './catalogue.ts';
import {
  childOf,
  choiceIn,
  flagIn,
  invalidAt,
  missing,
  refuseOtherTags,
  sourced,
  textIn,
} from './element.ts';
import { ownerOf } from './gather-objects.ts';
import { checkedName, Names } from './names.ts';
import { readChildLevels, readTarget } from './read-access.ts';
import { readCriteria } from './read-criteria.ts';
import { type Component, documentsOf, inline, latest, type Source } from './source.ts';

type Kind = SharingRuleDefinition['kind'];

/** By the tag of an inline rule, which is also the folder of a decomposed one. */
const KINDS: ReadonlyMap<string, Kind> = new Map([
  ['sharingOwnerRules', 'owner'],
  ['sharingCriteriaRules', 'criteria'],
  ['sharingGuestRules', 'guest'],
  ['sharingTerritoryRules', 'territory'],
]);

const COMMON_TAGS = [
  'fullName',
  'label',
  'description',
  'active',
  'accessLevel',
  'accountSettings',
  'sharedTo',
];
const CRITERIA_TAGS = [
  'criteriaItems',
  'booleanFilter',
  'includeRecordsOwnedByAll',
  'includeHVUOwnedRecords',
];

interface Rule extends Component {
  readonly object: string;
  readonly kind: Kind;
}

export function readSharingRules(source: Source, catalogue: Catalogue): Sourced<SharingRuleDefinition>[] {
  const { known, namespace, warnings } = source;
  const names = new Names(namespace, [...known.sharingRule.keys(), ...known.pendingRule.keys()]);
  const rules = gatherRules(source).flatMap((rule): Rule[] => {
    const object = catalogue.admit(rule.element, rule.object);
    if (!object || isSetupObject(object)) {
      warnings.add(rule.element, `skipped the rule ${rule.name}: ${rule.object} has no records to share`);
      return [];
    }
    const bare = checkedName(rule.element, 'component', names.spell(rule.name), 'rule');
    return [{ ...rule, object, name: names.define(`${object}.${bare}`).slice(object.length + 1) }];
  });
  return latest(source, rules, fullName).flatMap((rule) => {
    const definition = readRule(source, catalogue, rule);
    return definition ? sourced(rule.element, definition) : [];
  });
}

function gatherRules(source: Source): Rule[] {
  const decomposed = [
    'sharingOwnerRule',
    'sharingCriteriaRule',
    'sharingGuestRule',
    'sharingTerritoryRule',
  ] as const;
  return documentsOf(source, 'sharingRules', ...decomposed).flatMap((document) => {
    const folder = `${document.suffix}s`;
    const ownKind = KINDS.get(folder);
    if (ownKind) return { ...document, kind: ownKind, object: ownerOf(document, folder) };
    return document.element.children.flatMap((element) => {
      const kind = KINDS.get(element.tag);
      if (kind) return { ...inline(document, element), kind, object: document.name };
      if (element.tag !== 'fullName')
        source.warnings.add(element, `skipped <${element.tag}>: it is no kind of rule`);
      return [];
    });
  });
}

function readRule(source: Source, catalogue: Catalogue, rule: Rule): SharingRuleDefinition | undefined {
  const { object, name, kind, element } = rule;
  const hasCriteria = kind === 'criteria' || kind === 'guest';
  refuseOtherTags(element, [...COMMON_TAGS, ...(hasCriteria ? CRITERIA_TAGS : ['sharedFrom'])]);
  const sharedTo = readSide(source, rule, 'sharedTo');
  if (!sharedTo) return undefined;
  const accountSettings = object === 'Account' ? childOf(element, 'accountSettings') : undefined;
  const common = {
    object,
    name,
    label: textIn(element, 'label') ?? name,
    description: textIn(element, 'description'),
    active: flagIn(element, 'active') ?? isActiveAsDeployed(source, rule),
    accessLevel: readLevel(source, rule),
    sharedTo,
    accountSettings: accountSettings && readChildLevels(accountSettings),
  };
  if (!hasCriteria) {
    const sharedFrom = readSide(source, rule, 'sharedFrom');
    return sharedFrom && { ...common, kind, sharedFrom };
  }
  return {
    ...common,
    kind,
    criteria: readCriteria(source, catalogue, object, element, 'criteriaItems'),
    includeRecordsOwnedByAll:
      flagIn(element, 'includeRecordsOwnedByAll') ?? flagIn(element, 'includeHVUOwnedRecords') ?? false,
  };
}

function readSide({ namespace, warnings }: Source, { name, element }: Rule, tag: string): Target | undefined {
  const side = childOf(element, tag) ?? missing(element, tag);
  const [only, another] = side.children;
  if (!only || another) throw invalidAt(side, `<${tag}> must name one group, role or other target`);
  const target = readTarget(only, namespace);
  if (!target) warnings.add(only, `skipped the rule ${name}: <${only.tag}> is not a supported target`);
  return target;
}

function readLevel({ warnings }: Source, { name, element }: Rule): 'Read' | 'Edit' {
  const level = choiceIn(element, 'accessLevel', ['Read', 'Edit', 'All']) ?? missing(element, 'accessLevel');
  if (level !== 'All') return level;
  warnings.add(element, `the rule ${name} gives Edit, the most that a rule can, in place of All`);
  return 'Edit';
}

/** Salesforce's files have no `<active>`, and must not undo an administrator's revocation by lacking it. */
function isActiveAsDeployed({ known, warnings }: Source, rule: Rule): boolean {
  const deployed = known.pendingRule.get(fullName(rule))?.next ?? known.sharingRule.get(fullName(rule));
  if (deployed?.active !== false) return true;
  warnings.add(
    rule.element,
    `the rule ${rule.name} was deactivated, and stays so until it has <active>true</active>`,
  );
  return false;
}
