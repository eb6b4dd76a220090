import {
  type DefinitionNode,
  type DocumentNode,
  type FieldNode,
  type FragmentDefinitionNode,
  Kind,
  type SelectionSetNode,
  type ValueNode,
} from 'graphql';
import { remember } from '../../model/memo.ts';
import { checkInputSize, checkNesting } from '../input-limits.ts';
import { HttpRefusal, overLimit } from '../refusals.ts';
import type { Settings } from '../settings.ts';

/** A place in the response, with all the fields of the document that land on it. */
export interface Place {
  readonly fields: FieldNode[];
  readonly children: Map<string, Place>;
  spreads: number;
}

export interface Measures {
  readonly shapes: ReadonlyMap<DefinitionNode, Place>;
  /** How many arguments name each variable. Each of them is compiled on its own. */
  readonly variableUses: ReadonlyMap<string, number>;
}

/**
 * Validation compares each pair of fields, and of fragments, that land on one place. This bounds that work,
 * counted in comparisons of bare fields, to some tenths of a second.
 */
const MAX_COMPARISONS = 500_000;

const newPlace = (): Place => ({ fields: [], children: new Map(), spreads: 0 });

function sourceLength(nodes: FieldNode['arguments'] = []): number {
  return (nodes.at(-1)?.loc?.end ?? 0) - (nodes[0]?.loc?.start ?? 0);
}

export function tooDeep({ maxDepth }: Settings): Error {
  return overLimit('maxDepth', `The query is nested more than ${maxDepth} deep`);
}

/**
 * The shape of each operation's response, with fragments expanded. It runs before validation and refuses at
 * the first limit that is passed, so its own work is bounded too.
 */
export function measure(document: DocumentNode, settings: Settings): Measures {
  const fragments = new Map<string, FragmentDefinitionNode>();
  for (const node of document.definitions) {
    if (node.kind === Kind.FRAGMENT_DEFINITION) fragments.set(node.name.value, node);
  }
  const shapes = new Map<DefinitionNode, Place>();
  const reached = new Set<DefinitionNode>();
  const open = new Set<DefinitionNode>();
  const total = { selections: 0, aliases: 0, comparisons: 0, input: 0 };
  const variableUses = new Map<string, number>();

  function membersOfLiteral(node: ValueNode): readonly ValueNode[] | undefined {
    if (node.kind === Kind.VARIABLE)
      variableUses.set(node.name.value, (variableUses.get(node.name.value) ?? 0) + 1);
    if (node.kind === Kind.OBJECT) return node.fields.map(({ value }) => value);
    return node.kind === Kind.LIST ? node.values : undefined;
  }

  function checkTotals(): void {
    const { maxFields, maxAliases } = settings;
    if (total.selections > maxFields)
      throw overLimit('maxFields', `The query has more than ${maxFields} fields`);
    if (total.aliases > maxAliases)
      throw overLimit('maxAliases', `The query has more than ${maxAliases} aliases`);
    if (total.comparisons > MAX_COMPARISONS) {
      throw new HttpRefusal(400, 'LIMIT_EXCEEDED', 'The query repeats the same fields too many times');
    }
  }

  function addField(field: FieldNode, parent: Place, depth: number): void {
    if (depth > settings.maxDepth) throw tooDeep(settings);
    const place = remember(parent.children, (field.alias ?? field.name).value, newPlace);
    if (field.alias) total.aliases++;
    total.comparisons += place.fields.length * (1 + sourceLength(field.arguments));
    checkTotals();
    place.fields.push(field);
    for (const { value } of field.arguments ?? [])
      total.input += checkNesting(settings, value, membersOfLiteral);
    checkInputSize(settings, total.input);
    // The usual introspection query is deep, and GraphQL has a rule of its own against deeper ones.
    const below = field.name.value === '__schema' ? -Infinity : depth + 1;
    if (field.selectionSet) addSelections(field.selectionSet, place, below);
  }

  function addFragment(fragment: FragmentDefinitionNode | undefined, place: Place, depth: number): void {
    // Validation reports an unknown fragment, and a cycle.
    if (!fragment || open.has(fragment)) return;
    reached.add(fragment);
    open.add(fragment);
    addSelections(fragment.selectionSet, place, depth);
    open.delete(fragment);
  }

  function addSelections({ selections }: SelectionSetNode, place: Place, depth: number): void {
    total.selections += selections.length;
    for (const selection of selections) {
      if (selection.kind === Kind.FIELD) {
        addField(selection, place, depth);
        continue;
      }
      total.comparisons += place.spreads++ + place.children.size;
      checkTotals();
      if (selection.kind === Kind.INLINE_FRAGMENT) addSelections(selection.selectionSet, place, depth);
      else addFragment(fragments.get(selection.name.value), place, depth);
    }
  }

  for (const node of document.definitions) {
    if (node.kind !== Kind.OPERATION_DEFINITION) continue;
    for (const { defaultValue } of node.variableDefinitions ?? []) {
      if (defaultValue) checkNesting(settings, defaultValue, membersOfLiteral);
    }
    addSelections(node.selectionSet, remember(shapes, node, newPlace), 1);
  }
  // An unused fragment is an error, but is validated like any other.
  for (const node of document.definitions) {
    if (node.kind === Kind.FRAGMENT_DEFINITION && !reached.has(node)) addFragment(node, newPlace(), 1);
  }
  return { shapes, variableUses };
}
