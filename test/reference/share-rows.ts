import { matchesCriteria } from './criteria.ts';
import { above, isInActiveModel, isMember, territoriesOf } from './people.ts';
import type { ChildLevels, Item, Level, Rule, Target, World } from './world.ts';
import { itemsOf } from './world.ts';

// Sections 4, 6, 7.1, 7.6 and 10 of the sharing model: whom a record is opened to, from nothing.

export interface ShareRow {
  cause: string;
  to: Target;
  level: Level;
  children?: ChildLevels;
  /** For an ImplicitParent row, the cause of the child's row. */
  childCause?: string;
}

export function shareRowsOf(world: World, item: Item): ShareRow[] {
  const owner = item.fields.OwnerId;
  const children = world.roles[world.users[owner]?.role]?.children;
  return [
    { cause: 'Owner', to: owner, level: 'All', children },
    ...Object.entries(world.rules)
      .filter(([name, rule]) => name.startsWith(`${item.object}.`) && covers(world, rule, item))
      .map(([, rule]) => ({ level: 'Read', ...rule, cause: causeOf(world, rule) })),
    ...world.shares
      .filter(({ record, expiresAt }) => record === item.name && !(new Date(expiresAt) <= new Date()))
      .map((share) => ({ cause: 'Manual', level: 'Read', ...share })),
    ...teamRows(world, item),
    ...territoryRows(world, item),
    ...(item.object === 'Account' ? implicitRows(world, item) : []),
  ];
}

function causeOf(world: World, rule: Rule): string {
  if (rule.fromTerritory) return 'TerritoryRule';
  return world.users[rule.to]?.type === 'Guest' ? 'GuestRule' : 'Rule';
}

function covers(world: World, rule: Rule, item: Item): boolean {
  const owner = item.fields.OwnerId;
  if (rule.active === false) return false;
  if (rule.fromTerritory) {
    return territoriesOf(world, rule.fromTerritory).some((name) => assignmentsOf(world, item).includes(name));
  }
  if (rule.from) {
    const isAboutQueue = owner in world.queues || rule.from in world.queues;
    return isAboutQueue ? owner === rule.from : isMember(world, owner, rule.from);
  }
  const isLeftOut = ['CspLitePortal', 'AutomatedProcess'].includes(world.users[owner]?.type);
  return !(isLeftOut && rule.ownedByAll === false) && matchesCriteria(world, item, rule);
}

function recordsPointingTo(world: World, { name }: Item, object: string, field: string) {
  return Object.values(world.records[object] ?? {}).filter((fields) => fields[field] === name);
}

function teamRows(world: World, item: Item): ShareRow[] {
  const { object } = item;
  const field = object === 'Case' ? 'ParentId' : `${object}Id`;
  return recordsPointingTo(world, item, `${object}TeamMember`, field).map((member) => ({
    cause: 'Team',
    to: member.UserId ?? member.MemberId,
    level: member[`${object}AccessLevel`] ?? member.AccessLevel ?? 'Read',
    children: {
      Contact: member.ContactAccessLevel,
      Case: member.CaseAccessLevel,
      Opportunity: member.OpportunityAccessLevel,
    },
  }));
}

function territoryRows(world: World, item: Item): ShareRow[] {
  const isAccount = item.object === 'Account';
  const names = isAccount ? assignmentsOf(world, item) : [item.fields.Territory2Id ?? []].flat();
  return names
    .filter((name) => isInActiveModel(world, name))
    .flatMap((name) => {
      const { level = 'Read', children = {} } = world.territories[name];
      const row = {
        cause: 'Territory',
        level: isAccount ? level : (children.Opportunity ?? 'None'),
        children,
      };
      // The users of the territories above get this territory's levels, not their own.
      return [name, ...above(world.territories, name)].map((holder) => ({
        ...row,
        to: `territory:${holder}`,
      }));
    });
}

/** The territories of an account, in every model: those given by hand, then those given by rules. */
export function assignmentsOf(world: World, account: Item): string[] {
  const matches = (territory: string) => {
    const rules = Object.values(world.territoryRules).filter(
      ({ territories, inherited, active = true }) =>
        active &&
        [territory, ...(inherited ? above(world.territories, territory) : [])].some((name) =>
          territories.includes(name),
        ),
    );
    return rules.length > 0 && rules.every((rule) => matchesCriteria(world, account, rule));
  };
  const matching = account.fields.IsExcludedFromRealign ? [] : Object.keys(world.territories).filter(matches);
  const isLowest = (name: string) =>
    !matching.some((other) => above(world.territories, other).includes(name));
  const byHand = recordsPointingTo(world, account, 'ObjectTerritory2Association', 'ObjectId');
  return [...byHand.map(({ Territory2Id }) => Territory2Id), ...matching.filter(isLowest)];
}

export const ACCOUNT_CHILDREN = ['Contact', 'Case', 'Opportunity'];

function implicitRows(world: World, account: Item): ShareRow[] {
  return itemsOf(world)
    .filter(({ object, fields }) => ACCOUNT_CHILDREN.includes(object) && fields.AccountId === account.name)
    .filter(({ object }) => world.objects[object]?.default !== 'ControlledByParent')
    .flatMap((child) =>
      shareRowsOf(world, child).filter((row) => !child.fields.IsPrivate || row.cause === 'Owner'),
    )
    .filter(({ cause }) => cause !== 'Territory' && cause !== 'GuestRule')
    .map(({ to, cause }) => ({ cause: 'ImplicitParent', to, level: 'Read', childCause: cause }));
}
