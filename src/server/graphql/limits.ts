import {
  type DefinitionNode,
  type DocumentNode,
  type ExecutionArgs,
  type FieldNode,
  GraphQLError,
  getOperationAST,
  parse,
  type Source,
  valueFromASTUntyped,
} from 'graphql';
import type { Plugin } from 'graphql-yoga';
import { DEFAULT_PAGE_SIZE, MAX_PAGE_SIZE } from '../../records/read/page.ts';
import { overLimit } from '../refusals.ts';
import type { Settings } from '../settings.ts';
import { checkNesting, measure, type Place, tooDeep } from './measure.ts';

type Variables = Record<string, unknown>;

/** The `edges` or `nodes` of a connection, and the pages inside each of its rows. */
interface Page {
  /** Each time that the document selects the connection. */
  readonly connection: readonly FieldNode[];
  readonly pages: readonly Page[];
}

function pagesIn({ fields, children }: Place): Page[] {
  return [...children.values()].flatMap((child) =>
    child.fields.some(({ name }) => name.value === 'edges' || name.value === 'nodes')
      ? [{ connection: fields, pages: pagesIn(child) }]
      : pagesIn(child),
  );
}

function pageSize(field: FieldNode, variables: Variables): number {
  for (const { name, value } of field.arguments ?? []) {
    if (name.value !== 'first' && name.value !== 'last') continue;
    const size = valueFromASTUntyped(value, variables);
    // The resolver has the better message for a size that is out of range.
    if (typeof size === 'number') return Math.min(Math.max(size, 0), MAX_PAGE_SIZE);
  }
  return DEFAULT_PAGE_SIZE;
}

/** The rows in the reply if every page is full. */
function countRows(pages: readonly Page[], variables: Variables): number {
  let rows = 0;
  for (const page of pages) {
    const size = Math.max(0, ...page.connection.map((field) => pageSize(field, variables)));
    rows += size * (1 + countRows(page.pages, variables));
  }
  return rows;
}

function membersOfJson(value: unknown): readonly unknown[] | undefined {
  return typeof value === 'object' && value !== null ? Object.values(value) : undefined;
}

/** Refuses a query that is too large. All but the variables is looked at once, when the query is parsed. */
export function useLimits(settings: Settings): Plugin {
  const { maxTokens, maxRows } = settings;
  const pagesOf = new WeakMap<DefinitionNode, Page[]>();

  function parseWithinLimits(source: string | Source): DocumentNode {
    try {
      const document = parse(source, { maxTokens });
      for (const [operation, shape] of measure(document, settings)) pagesOf.set(operation, pagesIn(shape));
      return document;
    } catch (error) {
      if (error instanceof RangeError) throw tooDeep(settings);
      if (error instanceof GraphQLError && error.message.endsWith('tokens. Parsing aborted.')) {
        throw overLimit('maxTokens', `The query has more than ${maxTokens} tokens; pass data as variables`);
      }
      throw error;
    }
  }

  function checkRows({
    args,
  }: {
    args: Pick<ExecutionArgs, 'document' | 'operationName' | 'variableValues'>;
  }) {
    const operation = getOperationAST(args.document, args.operationName);
    if (!operation) return;
    const variables = { ...args.variableValues };
    for (const { variable, defaultValue } of operation.variableDefinitions ?? []) {
      const name = variable.name.value;
      if (defaultValue && !Object.hasOwn(variables, name))
        variables[name] = valueFromASTUntyped(defaultValue);
    }
    const rows = countRows(pagesOf.get(operation) ?? [], variables);
    if (rows > maxRows) {
      throw overLimit(
        'maxRows',
        `The query could return ${rows} rows, and the limit is ${maxRows}; lower "first"`,
      );
    }
  }

  return {
    onParams: ({ params }) => checkNesting<unknown>(settings, params.variables, membersOfJson, 0),
    onParse: ({ setParseFn }) => setParseFn(parseWithinLimits),
    onExecute: checkRows,
    onSubscribe: checkRows,
  };
}
