import { groupBy } from '../../model/memo.ts';
import type { Project, Sourced, TerritoryDefinition } from '../../model/project.ts';
import type { TerritoryRule } from '../../model/rule.ts';
import { MATCHES_NOTHING } from '../../model/rule.ts';
import type { Catalogue } from './catalogue.ts';
import {
  childrenOf,
  choiceIn,
  type Element,
  flagIn,
  refuseOtherTags,
  requiredText,
  sourced,
  textIn,
} from './element.ts';
import { ownerOf } from './gather-objects.ts';
import { checkedName, Names } from './names.ts';
import { readChildLevels } from './read-access.ts';
import { readCriteria } from './read-criteria.ts';
import { type Component, componentsOf, documentsOf, latest, type Source } from './source.ts';

const RULE_TAGS = ['fullName', 'name', 'description', 'active', 'objectType', 'ruleItems', 'booleanFilter'];

/** A territory or a rule, whose `name` is `Model.Name`. */
interface Member extends Component {
  readonly model: string;
  readonly ownName: string;
}

type Territories = Pick<Project, 'territoryModels' | 'territories' | 'territoryRules'>;

export function readTerritories(source: Source, catalogue: Catalogue): Territories {
  const deployedModels = [...source.known.territoryRule.values()].map(({ model }) => model);
  const models = componentsOf(source, 'territory2Model', 'territory model', deployedModels);
  const modelNames = new Names(source.namespace, [...deployedModels, ...models.map(({ name }) => name)]);
  const membersOf = (suffix: 'territory2' | 'territory2Rule', folder: string, names: Names): Member[] =>
    latest(
      source,
      documentsOf(source, suffix).map((document) => {
        const model = modelNames.define(ownerOf(document, folder));
        const name = names.define(`${model}.${document.name}`);
        const ownName = name.slice(model.length + 1);
        checkedName(document.element, 'component', model, 'territory model');
        checkedName(document.element, 'component', ownName, 'territory or rule');
        return { ...document, name, model, ownName };
      }),
    );

  const ruleNames = new Names(source.namespace, source.known.territoryRule.keys());
  const rules = membersOf('territory2Rule', 'rules', ruleNames);
  const territories = membersOf('territory2', 'territories', new Names(source.namespace));
  const [settings] = latest(source, documentsOf(source, 'settings'), () => 'settings').map(
    ({ element }) => element,
  );
  if (settings && territories.length > 0 && flagIn(settings, 'enableTerritoryManagement2') === false) {
    source.warnings.add(
      settings,
      'territories are switched off here, but an active model gives access all the same',
    );
  }
  return {
    territoryModels: models.map(({ name, element }) =>
      sourced(element, { name, label: textIn(element, 'name') ?? name }),
    ),
    territories: territories.map((territory) => readTerritory(source, territory, settings)),
    territoryRules: withTerritories(
      source,
      new Map(rules.map((rule) => [rule.name, readRule(source, catalogue, rule)])),
      territories,
      ruleNames,
    ),
  };
}

/** A level that a territory does not state is that of `Territory2.settings`, or else the lowest. */
function readTerritory(
  { warnings }: Source,
  { name, model, ownName, element }: Member,
  settings: Element | undefined,
): Sourced<TerritoryDefinition> {
  const accountLevel =
    accountLevelIn(element, 'accountAccessLevel') ?? accountLevelIn(settings, 'defaultAccountAccessLevel');
  if (!accountLevel) {
    warnings.tally(
      element,
      'with no default from Territory2.settings, territories get the lowest levels',
      name,
    );
  }
  return sourced(element, {
    model,
    name: ownName,
    label: textIn(element, 'name') ?? ownName,
    parent: textIn(element, 'parentTerritory'),
    accountLevel: accountLevel ?? 'Read',
    childLevels: readChildLevels(element, settings),
  });
}

/** The settings say Owner for All. */
function accountLevelIn(element: Element | undefined, tag: string): 'Read' | 'Edit' | 'All' | undefined {
  const level = choiceIn(element, tag, ['Read', 'Edit', 'All', 'Owner']);
  return level === 'Owner' ? 'All' : level;
}

function readRule(
  source: Source,
  catalogue: Catalogue,
  { model, ownName, element }: Member,
): Sourced<TerritoryRule> {
  refuseOtherTags(element, RULE_TAGS);
  choiceIn(element, 'objectType', ['Account']);
  return sourced(element, {
    model,
    name: ownName,
    label: textIn(element, 'name') ?? ownName,
    active: flagIn(element, 'active') ?? true,
    criteria: readCriteria(source, catalogue, 'Account', element, 'ruleItems'),
    territories: [],
  });
}

/** Salesforce demands the flag. Either reading can assign more accounts than the other, so its lack is told. */
function isInherited({ warnings }: Source, { name }: Member, association: Element): boolean {
  const inherited = flagIn(association, 'inherited');
  if (inherited === undefined)
    warnings.tally(association, 'rules with no <inherited> do not bind the territories below', name);
  return inherited ?? false;
}

/** Files list a territory's rules, and the org a rule's territories. A rule that is named need not be in the project. */
function withTerritories(
  source: Source,
  rules: ReadonlyMap<string, Sourced<TerritoryRule>>,
  territories: readonly Member[],
  ruleNames: Names,
): Sourced<TerritoryRule>[] {
  const links = territories.flatMap((territory) =>
    childrenOf(territory.element, 'ruleAssociations').map((element) => ({
      element,
      model: territory.model,
      rule: ruleNames.define(`${territory.model}.${requiredText(element, 'ruleName')}`),
      territory: { name: territory.ownName, inherited: isInherited(source, territory, element) },
    })),
  );
  const all = new Map(rules);
  for (const { element, model, rule } of links) {
    if (all.has(rule)) continue;
    const name = checkedName(element, 'component', rule.slice(model.length + 1), 'territory rule');
    const deployed = source.known.territoryRule.get(rule);
    if (!deployed) source.warnings.add(element, `the rule ${name} is not there, so it matches no account`);
    // An account must match all of a territory's rules, so leaving one out would assign more accounts.
    const placeholder = {
      model,
      name,
      label: name,
      active: true,
      criteria: MATCHES_NOTHING,
      territories: [],
    };
    all.set(rule, sourced(element, deployed ?? placeholder));
  }
  const linksByRule = groupBy(links, ({ rule }) => rule);
  return [...all].map(([name, rule]) => ({
    ...rule,
    definition: {
      ...rule.definition,
      territories: linksByRule.get(name)?.map(({ territory }) => territory) ?? [],
    },
  }));
}
