import type { OrderByClause, Query, FieldType as SelectItem, Subquery } from '@jetstreamapp/soql-parser-js';
import type { Scope } from '../../access/scope.ts';
import { quote } from '../../model/errors.ts';
import type { Filter, Sort } from '../../model/filter.ts';
import { type Field, objectNamed, type SObject } from '../../model/object.ts';
import { MAX_PAGE_SIZE } from '../../records/read/page.ts';
import { readableField } from '../../records/read/query.ts';
import type { Call } from '../call.ts';
import { malformed, refuse, unsupported } from '../errors.ts';
import { objectFor } from '../input.ts';
import { PARENT_TYPE } from '../paths.ts';
import { readableFields, type Selection, select } from '../selection.ts';
import { isNamed, USER_RECORD_ACCESS } from '../virtual-objects.ts';
import { checkClauses, fieldIn, namesIn, type Source, type Statement } from './source.ts';
import { parseWhere, pathIn } from './where.ts';

/** A SELECT in the terms of the door, with every name checked against what the caller may read. */
export interface Plan {
  readonly object: SObject;
  readonly selection: Selection;
  readonly where: Filter;
  readonly orderBy: readonly Sort[];
  readonly scope: Scope;
  /** Infinity without a LIMIT. */
  readonly limit: number;
  readonly children: readonly ChildPlan[];
}

export interface ChildPlan extends Plan {
  readonly relationship: string;
  readonly lookup: string;
}

export interface QueryPlan extends Plan {
  readonly isCount: boolean;
  readonly offset: number;
}

const SCOPES: Readonly<Record<string, Scope>> = { everything: 'EVERYTHING', mine: 'MINE', team: 'TEAM' };

export function planQuery(call: Call, query: Query, today: string): QueryPlan {
  const { sObject = '', fields = [], usingScope, offset = 0 } = query;
  const isAccess = isNamed(USER_RECORD_ACCESS, sObject);
  if (isAccess) checkClauses(query, 'a query of UserRecordAccess', 'limit');
  else checkClauses(query, 'a query', 'usingScope', 'orderBy', 'limit', 'offset');
  if (offset > MAX_PAGE_SIZE) {
    refuse(
      'NUMBER_OUTSIDE_VALID_RANGE',
      `OFFSET can be ${MAX_PAGE_SIZE} at most: to go further, follow nextRecordsUrl`,
    );
  }
  const object = isAccess ? USER_RECORD_ACCESS : objectFor(call, sObject, 'INVALID_TYPE');
  const source = { call, today, object, alias: query.sObjectAlias };
  const isCount = fields.length === 1 && fields.every(isBareCount);
  const own = isCount ? [] : fields.filter(({ type }) => type !== 'FieldSubquery');
  const children = fields.flatMap((item) =>
    item.type === 'FieldSubquery' ? planChildren(source, item.subquery) : [],
  );
  const repeated = children.find(
    (child, index) => children.findIndex((each) => each.relationship === child.relationship) < index,
  );
  if (repeated) malformed(`${repeated.relationship} is selected twice`);
  const scope = usingScope
    ? (SCOPES[usingScope.toLowerCase()] ?? unsupported(`USING SCOPE ${usingScope}`))
    : 'SCOPING_RULE';
  return { ...planSelect(source, query, own), scope, children, isCount, offset };
}

function isBareCount(item: SelectItem): boolean {
  return (
    item.type === 'FieldFunctionExpression' &&
    item.functionName === 'COUNT' &&
    item.parameters.length === 0 &&
    !item.alias
  );
}

function planChildren(parent: Source, subquery: Subquery): ChildPlan {
  checkClauses(subquery, 'a child subquery', 'orderBy', 'limit');
  const { viewer } = parent.call.session;
  const name = namesIn(parent, [...(subquery.sObjectPrefix ?? []), subquery.relationshipName].join('.')).join(
    '.',
  );
  const list = parent.object.children.find((child) => child.name?.toLowerCase() === name.toLowerCase());
  if (!list?.name)
    return refuse('INVALID_TYPE', `${parent.object.name} has no child relationship ${quote(name)}`);
  const object = objectNamed(viewer.org.objects, list.object);
  return {
    ...planSelect({ ...parent, object, alias: subquery.sObjectAlias }, subquery, subquery.fields ?? []),
    relationship: list.name,
    lookup: readableField(viewer, object, list.field).name,
  };
}

function planSelect(source: Source, statement: Statement, items: readonly SelectItem[]): Plan {
  const { object, call } = source;
  return {
    object,
    selection: select(
      call.session.viewer,
      object,
      items.flatMap((item) => pathsOf(source, item)),
    ),
    where: parseWhere(source, statement.where),
    orderBy: [statement.orderBy ?? []].flat().map((clause) => parseSort(source, clause)),
    scope: 'EVERYTHING',
    limit: statement.limit ?? Infinity,
    children: [],
  };
}

function pathsOf(source: Source, item: SelectItem): string[][] {
  if (item.type !== 'FieldFunctionExpression' || item.functionName !== 'FIELDS' || item.alias) {
    return [namesIn(source, fieldIn(item))];
  }
  const group = String(item.parameters[0]).toUpperCase();
  return readableFields(source.call.session.viewer, source.object)
    .filter(({ name }) => group === 'ALL' || name.endsWith('__c') === (group === 'CUSTOM'))
    .map(({ name }) => [name]);
}

/** A locator holds its last row's sort values, and must fit in a URL. */
export function isSortable(field: Field): boolean {
  return field.type !== 'LongTextArea' && field !== PARENT_TYPE;
}

function parseSort(source: Source, clause: OrderByClause): Sort {
  if ('fn' in clause) return unsupported(`ORDER BY ${clause.fn.rawValue}`);
  const { lookups, field } = pathIn(source, clause.field);
  if (!isSortable(field))
    unsupported(`ORDER BY ${clause.field}`, "long text and a parent's Type cannot be sorted");
  return {
    path: [...lookups, field].map(({ name }) => name),
    descending: clause.order === 'DESC',
    nullsLast: clause.nulls === 'LAST',
  };
}
