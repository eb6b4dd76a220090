import {
  type DocumentNode,
  type ExecutionArgs,
  type GraphQLSchema,
  getNamedType,
  isAbstractType,
  isInputObjectType,
  Kind,
  TypeInfo,
  visit,
  visitWithTypeInfo,
} from 'graphql';
import { type CompiledQuery, compileQuery, isCompiledQuery } from 'graphql-jit';
import type { Plugin } from 'graphql-yoga';
import { LRUCache } from 'lru-cache';
import { remember } from '../../model/memo.ts';

/** Compiling costs more than a few runs save, so a query that is sent once or twice is only interpreted. */
const RUNS_BEFORE_COMPILING = 3;
/** In fields of compiled code: for one query, and for all that are kept. */
const MAX_SIZE = 2000;
const MAX_TOTAL_SIZE = 30_000;
/** The size of what must not be compiled. */
const NEVER = Number.POSITIVE_INFINITY;

/** Runs each query that keeps coming as JavaScript compiled for it. */
export function useCompiledExecution(): Plugin {
  const runs = new WeakMap<DocumentNode, number>();
  const compiled = new LRUCache<DocumentNode, { schema: GraphQLSchema; query: CompiledQuery }>({
    maxSize: MAX_TOTAL_SIZE,
  });

  function compiledFor({ schema, document, operationName }: ExecutionArgs): CompiledQuery | undefined {
    const known = compiled.get(document);
    if (known?.schema === schema) {
      return !operationName || operationName === known.query.operationName ? known.query : undefined;
    }
    const count = (runs.get(document) ?? 0) + 1;
    runs.set(document, count);
    if (count !== RUNS_BEFORE_COMPILING) return undefined;
    const size = compiledSize(schema, document);
    // With no name given, this refuses a document of several operations.
    const query = size <= MAX_SIZE && compileQuery(schema, document);
    if (!query || !isCompiledQuery(query)) return undefined;
    runs.delete(document);
    compiled.set(document, { schema, query }, { size });
    return undefined;
  }

  return {
    onExecute({ args, setExecuteFn }) {
      const query = compiledFor(args);
      if (query)
        setExecuteFn((given) => query.query(given.rootValue, given.contextValue, given.variableValues));
    },
  };
}

/** About how many fields the code would have. A fragment counts for each use, and an interface for each type. */
function compiledSize(schema: GraphQLSchema, document: DocumentNode): number {
  const sizes = new Map<unknown, number>();
  const sizeOf = (definition: DocumentNode['definitions'][number] | undefined): number =>
    remember(sizes, definition, () => {
      const types = new TypeInfo(schema);
      let size = 0;
      const visitor = visitWithTypeInfo(types, {
        Field({ alias, name }) {
          const type = getNamedType(types.getType());
          size += isAbstractType(type) ? schema.getPossibleTypes(type).length : 1;
          // The compiler writes results as object literals, where this key would set the prototype.
          if ((alias ?? name).value === '__proto__') size = NEVER;
        },
        VariableDefinition() {
          // The compiler unrolls a variable's type, which for a filter that leads to other filters has no end.
          if (isInputObjectType(getNamedType(types.getInputType()))) size = NEVER;
        },
        FragmentSpread({ name }) {
          size += sizeOf(
            document.definitions.find(
              (each) => each.kind === Kind.FRAGMENT_DEFINITION && each.name.value === name.value,
            ),
          );
        },
      });
      if (definition) visit(definition, visitor);
      return size;
    });
  return sizeOf(document.definitions.find(({ kind }) => kind === Kind.OPERATION_DEFINITION));
}
