import { MATCHES_NOTHING } from '../../admin/deploy/plan-territory-rules.ts';
import { groupBy } from '../../model/memo.ts';
import type { Project, Sourced, TerritoryDefinition } from '../../model/project.ts';
import type { TerritoryRule } from '../../model/rule.ts';
import type { Catalogue } from './catalogue.ts';
import { childrenOf, choiceIn, flagIn, refuseOtherTags, requiredText, sourced, textIn } from './element.ts';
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
  return {
    territoryModels: models.map(({ name, element }) =>
      sourced(element, { name, label: textIn(element, 'name') ?? name }),
    ),
    territories: territories.map(readTerritory),
    territoryRules: withTerritories(
      source,
      new Map(rules.map((rule) => [rule.name, readRule(catalogue, rule)])),
      territories,
      ruleNames,
    ),
  };
}

function readTerritory({ model, ownName, element }: Member): Sourced<TerritoryDefinition> {
  return sourced(element, {
    model,
    name: ownName,
    label: textIn(element, 'name') ?? ownName,
    parent: textIn(element, 'parentTerritory'),
    accountLevel: choiceIn(element, 'accountAccessLevel', ['Read', 'Edit', 'All']) ?? 'Read',
    childLevels: readChildLevels(element),
  });
}

function readRule(catalogue: Catalogue, { model, ownName, element }: Member): Sourced<TerritoryRule> {
  refuseOtherTags(element, RULE_TAGS);
  choiceIn(element, 'objectType', ['Account']);
  return sourced(element, {
    model,
    name: ownName,
    label: textIn(element, 'name') ?? ownName,
    active: flagIn(element, 'active') ?? true,
    criteria: readCriteria(catalogue, 'Account', element, 'ruleItems'),
    territories: [],
  });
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
      territory: { name: territory.ownName, inherited: flagIn(element, 'inherited') ?? false },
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
