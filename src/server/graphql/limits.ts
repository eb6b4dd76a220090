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
import { isAsyncIterable, type Plugin } from 'graphql-yoga';
import { DEFAULT_PAGE_SIZE, MAX_PAGE_SIZE } from '../../records/read/page.ts';
import { membersOfJson } from '../body.ts';
import { checkInputSize, checkNesting } from '../input-limits.ts';
import { overLimit } from '../refusals.ts';
import type { Settings } from '../settings.ts';
import { createAdmission } from './admission.ts';
import { type Measures, measure, type Place, tooDeep } from './measure.ts';

/** Larger replies take turns, so that together they need no more memory than the largest that is allowed. */
const SMALL_SHARE = 0.04;

type Variables = Record<string, unknown>;

/** The `edges` or `nodes` of a connection, and the pages inside each of its rows. */
interface Page {
  /** Each time that the document selects the connection. */
  readonly connection: readonly FieldNode[];
  /** The fields of each row, but for those inside its pages. */
  readonly values: number;
  readonly pages: readonly Page[];
}

function isPage({ fields }: Place): boolean {
  return fields.some(({ name }) => name.value === 'edges' || name.value === 'nodes');
}

/** A field that fetches something holds about 2 kB of promises while it runs, and a scalar 100 bytes. */
function weightOf(place: Place): number {
  const isFetched = place.children.size > 0 && !isPage(place) && place.fields[0]?.name.value !== 'node';
  return isFetched ? 20 : 1;
}

function valuesIn({ children }: Place): number {
  return [...children.values()].reduce(
    (sum, child) => sum + weightOf(child) + (isPage(child) ? 0 : valuesIn(child)),
    0,
  );
}

function pagesIn({ fields, children }: Place): Page[] {
  return [...children.values()].flatMap((child) =>
    isPage(child) ? [{ connection: fields, values: valuesIn(child), pages: pagesIn(child) }] : pagesIn(child),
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

/** What the reply holds if every page is full. */
function estimate(pages: readonly Page[], variables: Variables): { rows: number; values: number } {
  const total = { rows: 0, values: 0 };
  for (const page of pages) {
    const size = Math.max(0, ...page.connection.map((field) => pageSize(field, variables)));
    const inside = estimate(page.pages, variables);
    total.rows += size * (1 + inside.rows);
    total.values += size * (page.values + inside.values);
  }
  return total;
}

/** About the length of a result as JSON. It is cheap to hold until then, as its rows share their texts. */
function countCharacters(value: unknown): number {
  if (typeof value === 'string') return value.length;
  if (typeof value !== 'object' || value === null) return 0;
  let count = 0;
  if (Array.isArray(value)) for (const item of value) count += countCharacters(item);
  else for (const key in value) count += key.length + countCharacters(Reflect.get(value, key));
  return count;
}

/** Refuses a query that is too large. All but the variables is looked at once, when the query is parsed. */
export function useLimits(settings: Settings): Plugin {
  const { maxTokens, maxRows, maxValues, maxReplyCharacters } = settings;
  const admit = createAdmission();
  const measured = new WeakMap<DefinitionNode, { pages: Page[] } & Pick<Measures, 'variableUses'>>();

  function parseWithinLimits(source: string | Source): DocumentNode {
    try {
      const document = parse(source, { maxTokens });
      const { shapes, variableUses } = measure(document, settings);
      for (const [operation, shape] of shapes)
        measured.set(operation, { pages: pagesIn(shape), variableUses });
      return document;
    } catch (error) {
      if (error instanceof RangeError) throw tooDeep(settings);
      if (error instanceof GraphQLError && error.message.endsWith('tokens. Parsing aborted.')) {
        throw overLimit('maxTokens', `The query has more than ${maxTokens} tokens; pass data as variables`);
      }
      throw error;
    }
  }

  /** Gives the part of the limits on a reply that the operation could use. */
  function checkOperation(
    args: Pick<ExecutionArgs, 'document' | 'operationName' | 'variableValues'>,
  ): number {
    const operation = getOperationAST(args.document, args.operationName);
    if (!operation) return 0;
    const variables = { ...args.variableValues };
    for (const { variable, defaultValue } of operation.variableDefinitions ?? []) {
      const name = variable.name.value;
      if (defaultValue && !Object.hasOwn(variables, name))
        variables[name] = valueFromASTUntyped(defaultValue);
    }
    const { pages = [], variableUses = [] } = measured.get(operation) ?? {};
    let input = 0;
    for (const [name, uses] of variableUses)
      input += uses * checkNesting(settings, variables[name], membersOfJson);
    checkInputSize(settings, input);
    const { rows, values } = estimate(pages, variables);
    if (rows > maxRows) {
      throw overLimit(
        'maxRows',
        `The query could return ${rows} rows, and the limit is ${maxRows}; lower "first"`,
      );
    }
    if (values > maxValues) {
      throw overLimit(
        'maxValues',
        `The query could return ${values} values, and the limit is ${maxValues}; lower "first", or select less`,
      );
    }
    return Math.max(rows / maxRows, values / maxValues);
  }

  return {
    onParse: ({ setParseFn }) => setParseFn(parseWithinLimits),
    onExecute({ args, executeFn, setExecuteFn }) {
      const share = checkOperation(args);
      if (share > SMALL_SHARE) setExecuteFn((given) => admit(share, () => executeFn(given)));
    },
    onSubscribe: ({ args }) => void checkOperation(args),
    onExecutionResult({ result }) {
      if (!result || isAsyncIterable(result) || countCharacters(result.data) <= maxReplyCharacters) return;
      throw overLimit('maxReplyCharacters', `The reply is longer than ${maxReplyCharacters} characters`);
    },
  };
}
