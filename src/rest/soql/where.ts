import type { Query, WhereClause } from '@jetstreamapp/soql-parser-js';
import { EVERY_RECORD, type Filter, not } from '../../model/filter.ts';
import type { Field, SObject } from '../../model/object.ts';
import { malformed, unsupported } from '../errors.ts';
import { objectFor } from '../input.ts';
import { PARENT_TYPE, type Path, resolvePath } from '../paths.ts';
import { compare, hasParentType } from './comparison.ts';
import type { Literal } from './literals.ts';
import { type Condition, parseLogic } from './logic.ts';
import { checkClauses, fieldIn, namesIn, type Source } from './source.ts';

/** Each is the exact opposite of another operator, and so matches blanks. */
const OPPOSITES: Readonly<Record<string, string>> = {
  '!=': '=',
  '<>': '=',
  'NOT IN': 'IN',
  EXCLUDES: 'INCLUDES',
};

export function parseWhere(source: Source, where: WhereClause | undefined): Filter {
  return where ? parseLogic(where, (condition) => parseCondition(source, condition)) : EVERY_RECORD;
}

export function pathIn(source: Source, text: string): Path {
  return resolvePath(source.call.session.viewer, source.object, namesIn(source, text));
}

function parseCondition(source: Source, condition: Condition): Filter {
  if ('fn' in condition) return unsupported(`${condition.fn.rawValue} in WHERE`);
  const written = condition.operator.toUpperCase();
  const filter = parseTest(source, condition, OPPOSITES[written] ?? written);
  return written in OPPOSITES ? not(filter) : filter;
}

function parseTest(source: Source, condition: Condition & { field: string }, operator: string): Filter {
  const { lookups, field } = pathIn(source, condition.field);
  const written = `${condition.field} ${condition.operator}`;
  if ('valueQuery' in condition) {
    if (operator !== 'IN') malformed(`${written} cannot take a subquery: use IN or NOT IN`);
    if (lookups.length > 0) unsupported(`A semi-join on the parent's field ${condition.field}`);
    return parseSemiJoin(source, field, condition.valueQuery);
  }
  const { value, literalType } = condition;
  const takesList = operator === 'IN' || operator === 'INCLUDES';
  if (Array.isArray(value) !== takesList)
    malformed(`${written} takes ${takesList ? 'a list in brackets' : 'one value'}`);
  const literals = [value].flat().map(
    (text, index): Literal => ({
      text,
      type: Array.isArray(literalType) ? literalType[index] : literalType,
    }),
  );
  const { limits } = source.call;
  if (literals.length > limits.maxListLength) {
    throw limits.exceeded('maxListLength', `A list has more than ${limits.maxListLength} items`);
  }
  const test = compare(field, operator, literals, source.today);
  const last = lookups.at(-1);
  return last && field === PARENT_TYPE
    ? behind(lookups.slice(0, -1), hasParentType(last, test))
    : behind(lookups, test);
}

function behind(lookups: readonly Field[], test: Filter): Filter {
  return lookups.reduceRight((where, { name }): Filter => ({ kind: 'parent', field: name, where }), test);
}

function parseSemiJoin(source: Source, outer: Field, query: Query): Filter {
  checkClauses(query, 'a semi-join');
  const object = objectFor(source.call, query.sObject ?? '', 'INVALID_TYPE');
  const inner = { ...source, object, alias: query.sObjectAlias };
  const [only, ...others] = query.fields ?? [];
  const path = only && others.length === 0 ? pathIn(inner, fieldIn(only)) : undefined;
  if (!path || path.lookups.length > 0) return malformed('A semi-join selects one field: Id, or a lookup');
  const [left, right] = [objectsOfIds(source.object, outer), objectsOfIds(object, path.field)];
  if (!left.some((name) => right.includes(name))) {
    malformed(
      `${source.object.name}.${outer.name} and ${object.name}.${path.field.name} do not hold Ids of the same object`,
    );
  }
  return {
    kind: 'some',
    object: object.name,
    field: path.field.name,
    outer: outer.name,
    where: parseWhere(inner, query.where),
  };
}

function objectsOfIds(object: SObject, field: Field): readonly string[] {
  if (field.type !== 'Id') return field.referenceTo;
  return object.kind === 'share' ? unsupported("A semi-join on a share's Id") : [object.name];
}
