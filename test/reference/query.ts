import { audienceOf, userFields } from './people.ts';
import type { Reference } from './reference.ts';
import { type Fields, fieldsOf, lookupNamed, type Value, type World } from './world.ts';

/** A list, with `where` and `orderBy` as GraphQL takes them. */
export interface Query {
  object: string;
  where?: object;
  orderBy?: object[];
  scope?: 'EVERYTHING' | 'MINE' | 'SCOPING_RULE';
}

/** The lists of children that an object has, by relationship name. */
export function childrenOf(world: World, parent: string) {
  const lists = Object.keys(world.objects).flatMap((object) =>
    Object.entries(fieldsOf(world, object))
      .filter(([, { to }]) => to === parent)
      .map(([field, { childRelationshipName }]) => [childRelationshipName, { object, field }]),
  );
  return Object.fromEntries(lists);
}

/** The parents that an object has, by relationship name. */
export function parentsOf(world: World, object: string) {
  const lookups = Object.entries(fieldsOf(world, object)).filter(([, { to }]) => to);
  return Object.fromEntries(
    lookups.map(([field, { to }]) => [field.replace(/__c$/, '__r').replace(/Id$/, ''), to]),
  );
}

/** Answers queries as one user, for whom a record that they cannot read does not exist. */
export class Reader {
  readonly #reference: Reference;
  readonly #user: string;

  constructor(reference: Reference, user: string) {
    this.#reference = reference;
    this.#user = user;
  }

  /** Whether the query filters or sorts by a field that the user cannot read. */
  isRefused({ object, where = {}, orderBy = [] }: Query): boolean {
    return [where, ...orderBy].some((part) => this.#usesHiddenField(object, part));
  }

  /** The names in the list. Ties stay in the order of their making. */
  list({ object, where = {}, orderBy = [], scope = 'SCOPING_RULE' }: Query): string[] {
    const inScope = {
      EVERYTHING: () => true,
      MINE: (name) => this.#reference.item(name).fields.OwnerId === this.#user,
      SCOPING_RULE: (name) => this.#reference.passesRules(this.#user, name, { scoping: true }),
    }[scope];
    const byOrder = (a: string, b: string) =>
      orderBy.map((sort) => compareKeys(this.#sortKey(a, sort), this.#sortKey(b, sort))).find(Boolean) ?? 0;
    return this.#reference
      .visible(this.#user, object)
      .filter((name) => inScope(name) && this.#matches(object, name, where))
      .sort(byOrder);
  }

  /** What a record is sorted by. Records with equal keys may come in any order. */
  sortKeys(name: string, { orderBy = [] }: Query): Value[] {
    return orderBy.map((sort) => this.#sortKey(name, sort).value);
  }

  /** The name of a record's parent, if the user can read it. */
  parent(name: string | undefined, relationship: string): string | undefined {
    const parent = this.#fields(name)[lookupNamed(relationship)];
    return this.#canRead(parent) ? parent : undefined;
  }

  children(name: string | undefined, { object, field }): string[] {
    return this.#reference
      .visible(this.#user, object)
      .filter((child) => name && this.#fields(child)[field] === name);
  }

  #canRead(name: string): boolean {
    const { world } = this.#reference;
    if (!(name in world.users)) return this.#reference.level(this.#user, name) !== 'None';
    const audience = audienceOf(world, this.#user);
    return audience === 'internal' || (audience === 'external' && name === this.#user);
  }

  #fields(name: string | undefined): Fields {
    const { world } = this.#reference;
    return name in world.users ? userFields(world, name) : (this.#reference.item(name)?.fields ?? {});
  }

  /** With no `name`, the record is an absent one, whose fields are all blank. */
  #matches(object: string, name: string | undefined, where: object): boolean {
    const { world } = this.#reference;
    const parents = { Owner: 'User', ...parentsOf(world, object) };
    const lists = childrenOf(world, object);
    return Object.entries(where).every(([key, test]) => {
      if (key === 'and') return test.every((part) => this.#matches(object, name, part));
      if (key === 'or') return test.some((part) => this.#matches(object, name, part));
      if (key === 'not') return !this.#matches(object, name, test);
      if (key in parents) return this.#matches(parents[key], this.parent(name, key), test);
      if (key in lists) {
        const [[quantifier, part]] = Object.entries(test);
        const results = this.children(name, lists[key]).map((one) =>
          this.#matches(lists[key].object, one, part),
        );
        return {
          some: results.includes(true),
          none: !results.includes(true),
          every: !results.includes(false),
        }[quantifier];
      }
      const value = (key === 'Id' ? name : this.#fields(name)[key]) ?? null;
      return Object.entries(test).every(([operator, operand]) => holds(fold(value), operator, fold(operand)));
    });
  }

  #sortKey(name: string | undefined, sort: object) {
    const [[key, inner]] = Object.entries(sort);
    if (!inner.order) return this.#sortKey(this.parent(name, key), inner);
    return { value: fold(this.#fields(name)[key] ?? null), ...inner };
  }

  #usesHiddenField(object: string, part: object): boolean {
    const { world } = this.#reference;
    const isHidden = (object: string, field: string) =>
      !this.#reference.canReadField(this.#user, object, field);
    const parents = parentsOf(world, object);
    const lists = childrenOf(world, object);
    return Object.entries(part).some(([key, inner]) => {
      if (['and', 'or', 'not'].includes(key))
        return [inner].flat().some((one) => this.#usesHiddenField(object, one));
      if (key in parents)
        return isHidden(object, lookupNamed(key)) || this.#usesHiddenField(parents[key], inner);
      if (!(key in lists)) return isHidden(object, key);
      const list = lists[key];
      return isHidden(list.object, list.field) || this.#usesHiddenField(list.object, Object.values(inner)[0]);
    });
  }
}

/** Queries compare text without case. */
function fold(value) {
  if (Array.isArray(value)) return value.map(fold);
  return typeof value === 'string' ? value.toLowerCase() : value;
}

function holds(value: Value, operator: string, operand): boolean {
  const opposite = { ne: 'eq', nin: 'in', excludes: 'includes' }[operator];
  if (opposite) return !holds(value, opposite, operand);
  if (value === null) return operator === 'eq' && operand === null;
  return {
    eq: () => value === operand,
    in: () => operand.includes(value),
    lt: () => value < operand,
    lte: () => value <= operand,
    gt: () => value > operand,
    gte: () => value >= operand,
    like: () => new RegExp(`^${operand.replaceAll('%', '.*').replaceAll('_', '.')}$`).test(value),
    includes: () => operand.some((all) => all.split(';').every((one) => value.split(';').includes(one))),
  }[operator]();
}

function compareKeys({ value: a, order, nulls = 'FIRST' }, { value: b }): number {
  if (a === b) return 0;
  if (a === null || b === null) return (a === null) === (nulls === 'FIRST') ? -1 : 1;
  return a < b === (order === 'ASC') ? -1 : 1;
}
