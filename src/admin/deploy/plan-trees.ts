import { invalid } from '../../access/operands.ts';
import { fold } from '../../model/fold.ts';
import { ACCOUNT_CHILDREN, type ChildLevels } from '../../model/level.ts';
import { groupBy } from '../../model/memo.ts';
import type { Values } from '../../model/object.ts';
import { type Role, type Row, rowsOf, type Territory } from '../../model/org.ts';
import type { Project, Sourced } from '../../model/project.ts';
import type { GroupType } from '../../model/setup-objects.ts';
import { type NamedTarget, namedTargets } from './named-targets.ts';
import { byName, type OrgDraft, placeOf } from './org-draft.ts';

const ROLE_TARGETS = [
  'role',
  'roleAndSubordinates',
  'roleAndSubordinatesInternal',
  'portalRole',
  'portalRoleAndSubordinates',
] as const;

export function planRoles(draft: OrgDraft, project: Project): void {
  const deployed = (): Map<string, Role> => byName(draft.org.roles.values(), ({ name }) => name);
  const present = new Set([
    ...deployed().keys(),
    ...byName(project.roles, ({ definition }) => definition.name).keys(),
  ]);
  const parents = project.roles.flatMap((origin): NamedTarget[] =>
    origin.definition.parent ? [{ type: 'role', name: origin.definition.parent, origin }] : [],
  );
  const absent = [...parents, ...namedTargets(project, ROLE_TARGETS)].filter(
    ({ name }) => !present.has(fold(name)),
  );
  draft.save(
    'UserRole',
    [...byName(absent, ({ name }) => name).values()].map(({ name, origin }) => {
      draft.warn(origin, `there is no role ${name}, so an empty one stands in for it`);
      return { origin, row: undefined, values: { DeveloperName: name, Name: name } };
    }),
  );

  for (const tier of inTiers('role', project.roles, deployed())) {
    const roles = deployed();
    draft.save(
      'UserRole',
      tier.map((origin) => {
        const { name, label, parent = '', childLevels } = origin.definition;
        const row = roles.get(fold(name));
        const values = {
          DeveloperName: row?.name ?? name,
          Name: label,
          ParentRoleId: roles.get(fold(parent))?.id ?? null,
          ...levelFields(childLevels, 'ForAccountOwner'),
        };
        return { origin, row, values };
      }),
    );
  }
  foreseeGroups(draft, draft.org.roles.values(), [
    'Role',
    'RoleAndSubordinates',
    'RoleAndSubordinatesInternal',
  ]);
}

export function planTerritories(draft: OrgDraft, project: Project): void {
  const models = planModels(draft, project);
  for (const [model, stated] of groupBy(project.territories, ({ definition }) => fold(definition.model))) {
    const deployed = (): Map<string, Territory> =>
      byName(
        [...draft.org.territories.values()].filter((territory) => fold(territory.model) === model),
        ({ name }) => name,
      );
    for (const tier of inTiers('territory', stated, deployed())) {
      const territories = deployed();
      draft.save(
        'Territory2',
        tier.map((origin) => {
          const { name, label, parent = '', accountLevel, childLevels } = origin.definition;
          const row = territories.get(fold(name));
          const values = {
            DeveloperName: row?.name ?? name,
            Name: label,
            Territory2ModelId: models.get(model)?.id ?? null,
            ParentTerritory2Id: territories.get(fold(parent))?.id ?? null,
            AccountAccessLevel: accountLevel,
            ...levelFields(childLevels, 'Level'),
          };
          return { origin, row, values };
        }),
      );
    }
  }
  foreseeGroups(draft, draft.org.territories.values(), ['Territory', 'TerritoryAndSubordinates']);
}

/** Gives the rows of all models by name. A deploy never changes a model's state. */
function planModels(draft: OrgDraft, project: Project): Map<string, Row> {
  const deployed = (): Map<string, Row> =>
    byName(rowsOf(draft.org, 'Territory2Model'), ({ values }) => String(values.DeveloperName));
  const rows = deployed();
  const implied = [...project.territoryRules, ...project.territories]
    .filter(({ definition }) => !rows.has(fold(definition.model)))
    .map((part) => ({ ...part, definition: { name: part.definition.model, label: part.definition.model } }));
  const models = byName([...implied, ...project.territoryModels], ({ definition }) => definition.name);
  draft.save(
    'Territory2Model',
    [...models].map(([key, origin]) => {
      const { name, label } = origin.definition;
      const row = rows.get(key);
      if (!row)
        draft.warn(origin, `the territory model ${name} grants nothing until an administrator activates it`);
      return { origin, row, values: { DeveloperName: row?.values.DeveloperName ?? name, Name: label } };
    }),
  );
  return deployed();
}

/**
 * A project's roles or territories by their depth in the tree as it will be. Saved in this order, each finds its
 * parent there, and no move makes a cycle on the way.
 */
function inTiers<Node extends Sourced<{ readonly name: string; readonly parent?: string }>>(
  noun: string,
  nodes: readonly Node[],
  deployed: ReadonlyMap<string, Role | Territory>,
): Node[][] {
  const parents = new Map([
    ...[...deployed].map(([key, { parent }]) => [key, parent?.name] as const),
    ...nodes.map(({ definition }) => [fold(definition.name), definition.parent] as const),
  ]);
  const depthOf = (node: Node): number => {
    const chain = byName([node.definition.name], String);
    for (let above = node.definition.parent; above; above = parents.get(fold(above))) {
      const key = fold(above);
      if (!parents.has(key) && chain.size === 1) {
        throw invalid(`${placeOf(node)}: there is no ${noun} ${above} to be its parent; add its file`);
      }
      if (key === fold(node.definition.name)) {
        const cycle = [...chain.values(), above].join(' > ');
        throw invalid(`${placeOf(node)}: the ${noun} hierarchy has a cycle (${cycle}); change one parent`);
      }
      // A cycle further up is reported with a file that is in it.
      if (chain.has(key)) break;
      chain.set(key, above);
    }
    return chain.size;
  };
  return [...groupBy(nodes, depthOf)].sort(([a], [b]) => a - b).map(([, tier]) => tier);
}

function levelFields(levels: ChildLevels, suffix: string): Values {
  return Object.fromEntries(ACCOUNT_CHILDREN.map((child) => [`${child}Access${suffix}`, levels[child]]));
}

function foreseeGroups(
  draft: OrgDraft,
  nodes: Iterable<Role | Territory>,
  types: readonly GroupType[],
): void {
  const added = [...nodes].filter(({ id }) => !draft.org.groupsAbout.has(id));
  draft.foresee(
    'Group',
    added.flatMap(({ id, name, values }) =>
      types.map((Type) => ({ Type, RelatedId: id, DeveloperName: name, Name: values.Name ?? name })),
    ),
  );
}
