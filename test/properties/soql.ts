import { childrenOf, parentsOf, type Query } from '../reference/query.ts';
import { lookupNamed, type World } from '../reference/world.ts';

const OPERATORS = { eq: '=', ne: '!=', lt: '<', lte: '<=', gt: '>', gte: '>=', nin: 'NOT IN' };

/** A random query, as SOQL says it. */
export function soqlOf(world: World, { object, where, orderBy, scope }: Query, selection = 'Id'): string {
  return [
    `SELECT ${selection} FROM ${object}`,
    scope && scope !== 'SCOPING_RULE' && `USING SCOPE ${scope}`,
    where && `WHERE ${conditionOf(world, object, where)}`,
    orderBy && `ORDER BY ${orderBy.map(sortOf).join(', ')}`,
  ]
    .filter(Boolean)
    .join(' ');
}

/** `trail` is the relationships that led to `object`, each with the object that it reached. */
function conditionOf(world: World, object: string, filter: object, trail: string[][] = []): string {
  const [[key, inner]] = Object.entries(filter);
  const again = (part: object) => conditionOf(world, object, part, trail);
  if (key === 'not') return negate(again(inner));
  if (key === 'and' || key === 'or') return `(${inner.map(again).join(` ${key} `)})`;
  const parent = { Owner: 'User', ...parentsOf(world, object) }[key];
  if (parent) return conditionOf(world, parent, inner, [...trail, [key, parent]]);

  const [[operator, operand]] = Object.entries(inner);
  const list = childrenOf(world, object)[key];
  if (!list) {
    const path = [...trail.map(([relationship]) => relationship), key].join('.');
    return `${path} ${OPERATORS[operator] ?? operator} ${literalOf(key, operand)}`;
  }
  const children = conditionOf(world, list.object, operator === 'every' ? { not: operand } : operand);
  const some = trail.reduceRight(
    (where, [relationship, to]) => `${lookupNamed(relationship)} IN (SELECT Id FROM ${to} WHERE ${where})`,
    `Id IN (SELECT ${list.field} FROM ${list.object} WHERE ${children})`,
  );
  return operator === 'some' ? some : some.replace(' IN ', ' NOT IN ');
}

/** Three NOTs in a row are refused, so a condition that always holds goes between them. */
function negate(condition: string): string {
  return /^(\(+NOT ){2}/.test(condition) ? `(NOT (Id != null AND ${condition}))` : `(NOT ${condition})`;
}

function literalOf(field: string, value: unknown): string {
  if (Array.isArray(value)) return `(${value.map((each) => literalOf(field, each)).join(', ')})`;
  return typeof value === 'string' && field !== 'Due__c' ? `'${value}'` : String(value);
}

function sortOf(sort: object): string {
  const [[key, inner]] = Object.entries(sort);
  return inner.order
    ? `${key} ${inner.order}${inner.nulls ? ` NULLS ${inner.nulls}` : ''}`
    : `${key}.${sortOf(inner)}`;
}
