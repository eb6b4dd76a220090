import { type FieldNode, type GraphQLResolveInfo, Kind, type SelectionSetNode } from 'graphql';
import { memoize2 } from '../../model/memo.ts';
import type { SObject } from '../../model/object.ts';
import type { Wanted } from '../../records/read/selection.ts';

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

/** What the selections of some records need, so that a wide object is not read whole. */
function wantedBy(object: SObject, nodes: readonly FieldNode[], fragments: Fragments): Wanted {
  const selected = new Set(childrenOf(nodes, fragments).map((node) => node.name.value));
  const fields = [...object.fields.values()]
    .filter(({ name, relationshipName }) => selected.has(name) || selected.has(relationshipName ?? ''))
    .map(({ name }) => name);
  return { fields, withAccess: selected.has('access') };
}

/** A field under a list is resolved once for each row, with the same nodes, so this is worked out once. */
function perField(
  recordNodes: (nodes: readonly FieldNode[], fragments: Fragments) => readonly FieldNode[],
): (info: GraphQLResolveInfo, object: SObject) => Wanted {
  const known = memoize2((_nodes: readonly FieldNode[], _object: SObject): { wanted?: Wanted } => ({}));
  return ({ fieldNodes, fragments }, object) => {
    const entry = known(fieldNodes, object);
    entry.wanted ??= wantedBy(object, recordNodes(fieldNodes, fragments), fragments);
    return entry.wanted;
  };
}

/** For a field whose value is a record. */
export const wantedOfRecord = perField((nodes) => nodes);

export const wantedOfConnection = perField((nodes, fragments) => [
  ...childrenOf(nodes, fragments, 'nodes'),
  ...childrenOf(childrenOf(nodes, fragments, 'edges'), fragments, 'node'),
]);
