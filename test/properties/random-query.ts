import { childrenOf, parentsOf, type Query } from '../reference/query.ts';
import type { World } from '../reference/world.ts';
import type { Random } from './random.ts';
import { OBJECTS, OWNED, VALUES } from './random-objects.ts';
import { DEPARTMENTS } from './random-sharing.ts';

const ORDERED = ['lt', 'lte', 'gt', 'gte'];
const SORTABLE = ['Region__c', 'Tier__c', 'Score__c', 'Flag__c', 'Due__c'];

export function randomQuery(random: Random, world: World, object = random.pick(OBJECTS)): Query {
  const scope = random.maybe(0.4, [
    'EVERYTHING',
    'EVERYTHING',
    OWNED.includes(object) ? 'MINE' : 'SCOPING_RULE',
  ]);
  return {
    object,
    ...(random.chance(0.7) && { where: randomFilter(random, world, object) }),
    ...(random.chance(0.7) && { orderBy: random.several(1, 2, () => randomSort(random, world, object)) }),
    ...(scope && { scope }),
  };
}

export function randomFilter(random: Random, world: World, object: string, depth = 3): object {
  const inner = (of = object) => randomFilter(random, world, of, depth - 1);
  const [parent, parentObject] = random.pick(Object.entries(parentsOf(world, object)));
  const [list, child] = random.pick(Object.entries(childrenOf(world, object))) ?? [];
  const shapes = [
    () => randomTest(random),
    () => ({ [random.pick(['and', 'or', 'or'])]: [inner(), inner()] }),
    () => ({ not: inner() }),
    () => ({ [parent]: random.chance(0.2) ? { Id: { eq: null } } : inner(parentObject) }),
    list && (() => ({ [list]: { [random.pick(['some', 'none', 'every'])]: inner(child.object) } })),
    OWNED.includes(object) &&
      random.chance(0.3) &&
      (() => ({ Owner: { Department: { [random.pick(['eq', 'ne'])]: random.pick(DEPARTMENTS) } } })),
  ];
  return depth === 0 ? randomTest(random) : random.pick(shapes.filter(Boolean))();
}

function randomTest(random: Random): object {
  const field = random.pick(Object.keys(VALUES));
  const filled = () => random.pick(VALUES[field].filter((value) => value !== null));
  const equality = [random.pick(['eq', 'ne']), random.pick(VALUES[field])];
  const membership = [random.pick(['in', 'nin']), [filled(), filled()]];
  const ordering = [random.pick(ORDERED), filled()];
  const tests = {
    Flag__c: [equality],
    Tags__c: [[random.pick(['includes', 'excludes']), random.pick([['a'], ['a;b'], ['c', 'ab']])]],
    Region__c: [equality, membership, ordering, ['like', random.pick(['no%', '%TH', '_o%'])]],
  };
  return { [field]: Object.fromEntries([random.pick(tests[field] ?? [equality, membership, ordering])]) };
}

function randomSort(random: Random, world: World, object: string, depth = 2): object {
  const [parent, parentObject] = random.pick(Object.entries(parentsOf(world, object)));
  if (depth > 0 && random.chance(0.35))
    return { [parent]: randomSort(random, world, parentObject, depth - 1) };
  const nulls = random.maybe(0.5, ['FIRST', 'LAST']);
  return { [random.pick(SORTABLE)]: { order: random.pick(['ASC', 'DESC']), ...(nulls && { nulls }) } };
}
