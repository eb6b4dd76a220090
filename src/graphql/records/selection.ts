import { type FieldNode, type GraphQLResolveInfo, Kind, type SelectionSetNode } from 'graphql';
import { memoize2 } from '../../model/memo.ts';
import type { SObject } from '../../model/object.ts';

type Fragments = GraphQLResolveInfo['fragments'];

/** The fields selected under `nodes`, through fragments. Types and directives are ignored, so it may have too many. */
export function childrenOf(nodes: readonly FieldNode[], fragments: Fragments, name?: string): FieldNode[] {
  const [fields, spread] = [new Set<FieldNode>(), new Set<string>()];
  const walk = (set: SelectionSetNode | undefined): void => {
    for (const selection of set?.selections ?? []) {
      if (selection.kind === Kind.FIELD) fields.add(selection);
      else if (selection.kind === Kind.INLINE_FRAGMENT) walk(selection.selectionSet);
      else if (!spread.has(selection.name.value)) {
        spread.add(selection.name.value);
        walk(fragments[selection.name.value]?.selectionSet);
      }
    }
  };
  for (const node of nodes) walk(node.selectionSet);
  return [...fields].filter((field) => name === undefined || field.name.value === name);
}

/** The columns that the selections of some records need, so that a wide object is not read whole. */
function columnsFor(object: SObject, nodes: readonly FieldNode[], fragments: Fragments): string[] {
  const selected = new Set(childrenOf(nodes, fragments).map((node) => node.name.value));
  return [...object.fields.values()]
    .filter(({ name, relationshipName }) => selected.has(name) || selected.has(relationshipName ?? ''))
    .map(({ name }) => name);
}

/** A field under a list is resolved once for each row, with the same nodes, so this is worked out once. */
function perField(
  recordNodes: (nodes: readonly FieldNode[], fragments: Fragments) => readonly FieldNode[],
): (info: GraphQLResolveInfo, object: SObject) => string[] {
  const known = memoize2((_nodes: readonly FieldNode[], _object: SObject): { columns?: string[] } => ({}));
  return ({ fieldNodes, fragments }, object) => {
    const entry = known(fieldNodes, object);
    entry.columns ??= columnsFor(object, recordNodes(fieldNodes, fragments), fragments);
    return entry.columns;
  };
}

/** For a field whose value is a record. */
export const recordColumns = perField((nodes) => nodes);

export const connectionColumns = perField((nodes, fragments) => [
  ...childrenOf(nodes, fragments, 'nodes'),
  ...childrenOf(childrenOf(nodes, fragments, 'edges'), fragments, 'node'),
]);
