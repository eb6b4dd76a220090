import { fold } from '../../model/fold.ts';
import {
  type Group,
  type Org,
  type Role,
  type Row,
  rowsOf,
  type Territory,
  textOf,
} from '../../model/org.ts';
import { childLevelsXml } from './rule-files.ts';
import type { MetadataFile } from './xml.ts';

/**
 * Roles, groups, queues and territories, for rules to name. Their Ids, their members and a model's state come
 * with the records, as does the whole of one whose name is not an API name.
 */
export function groupFiles(org: Org): MetadataFile[] {
  const groups = [...org.groups.values()].filter(isDeployable);
  const models = rowsOf(org, 'Territory2Model').map((row) => ({
    ...row,
    name: textOf(row.values, 'DeveloperName') ?? '',
  }));
  return [
    ...[...org.roles.values()].filter(isDeployable).map(roleFile),
    ...groups.filter(({ type }) => type === 'Regular').map(groupFile),
    ...groups.filter(({ type }) => type === 'Queue').map((queue) => queueFile(org, queue)),
    ...models.filter(isDeployable).map(modelFile),
    ...[...org.territories.values()]
      .filter((territory) => isDeployable(territory) && isDeployable({ name: territory.model }))
      .map((territory) => territoryFile(org, territory)),
  ];
}

function isDeployable({ name }: { readonly name: string }): boolean {
  return /^[A-Za-z]\w*$/.test(name);
}

function nameOfParent({ parent }: Role | Territory): string | undefined {
  return parent && isDeployable(parent) ? parent.name : undefined;
}

function roleFile(role: Role): MetadataFile {
  return {
    path: ['roles', `${role.name}.role`],
    root: 'Role',
    content: {
      name: textOf(role.values, 'Name'),
      parentRole: nameOfParent(role),
      ...childLevelsXml(role.childLevels),
    },
  };
}

function groupFile({ name, values, includesBosses }: Group): MetadataFile {
  return {
    path: ['groups', `${name}.group`],
    root: 'Group',
    content: { name: textOf(values, 'Name'), doesIncludeBosses: includesBosses },
  };
}

function queueFile(org: Org, queue: Group): MetadataFile {
  const awaited = org.metadata.awaitedMembers.get(queue.name)?.usernames;
  return {
    path: ['queues', `${queue.name}.queue`],
    root: 'Queue',
    content: {
      ...groupFile(queue).content,
      queueSobject: rowsOf(org, 'QueueSobject')
        .filter(({ values }) => values.QueueId === queue.id)
        .map(({ values }) => ({ sobjectType: textOf(values, 'SobjectType') })),
      queueMembers: awaited && { users: { user: awaited } },
    },
  };
}

function modelFile({ name, values }: Row & { readonly name: string }): MetadataFile {
  return {
    path: ['territory2Models', name, `${name}.territory2Model`],
    root: 'Territory2Model',
    content: { name: textOf(values, 'Name') },
  };
}

function territoryFile(org: Org, territory: Territory): MetadataFile {
  const { model, name, values } = territory;
  const ruleAssociations = [...org.metadata.territoryRule.values()]
    .filter((rule) => rule.model === model)
    .flatMap((rule) =>
      rule.territories
        .filter((each) => fold(each.name) === fold(name))
        .map(({ inherited }) => ({ ruleName: rule.name, inherited })),
    );
  return {
    path: ['territory2Models', model, 'territories', `${name}.territory2`],
    root: 'Territory2',
    content: {
      name: textOf(values, 'Name'),
      parentTerritory: nameOfParent(territory),
      accountAccessLevel: textOf(values, 'AccountAccessLevel'),
      caseAccessLevel: textOf(values, 'CaseAccessLevel'),
      contactAccessLevel: textOf(values, 'ContactAccessLevel'),
      opportunityAccessLevel: textOf(values, 'OpportunityAccessLevel'),
      ruleAssociations,
    },
  };
}
