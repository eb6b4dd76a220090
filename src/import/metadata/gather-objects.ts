import { remember } from '../../model/memo.ts';
import { type Catalogue, objectsMeantBy } from './catalogue.ts';
import { childOf, childrenOf, type Element, invalidAt, type Place } from './element.ts';
import { type Component, type Document, documentsOf, inline, type Source } from './source.ts';

const PART_TAGS = { field: 'fields', recordType: 'recordTypes', sharingReason: 'sharingReasons' } as const;
type PartKind = keyof typeof PART_TAGS;

/** All that a project's files say about one object, in either layout. A later definition wins. */
export interface ObjectParts extends Record<PartKind, Component[]> {
  readonly name: string;
  readonly place: Place;
  readonly files: Element[];
}

export function gatherObjects(source: Source, catalogue: Catalogue): ObjectParts[] {
  const objects = new Map<string, ObjectParts>();
  const partsOf = (place: Place, written: string): ObjectParts[] =>
    objectsMeantBy(written).flatMap((meant) => {
      const name = catalogue.admit(place, meant);
      if (!name) return [];
      return remember(
        objects,
        name,
        (): ObjectParts => ({
          name,
          place,
          files: [],
          field: [],
          recordType: [],
          sharingReason: [],
        }),
      );
    });
  const add = (kind: PartKind, owner: string, part: Component): void => {
    const isAccountType = kind === 'recordType' && owner.toLowerCase() === 'personaccount';
    for (const object of partsOf(part.element, isAccountType ? 'Account' : owner)) object[kind].push(part);
  };

  for (const document of documentsOf(source, 'object', 'field', 'recordType', 'sharingReason')) {
    const { suffix, name, element } = document;
    if (suffix === 'field' || suffix === 'recordType' || suffix === 'sharingReason') {
      add(suffix, ownerOf(document, PART_TAGS[suffix]), document);
      continue;
    }
    for (const object of partsOf(element, name)) object.files.push(element);
    const nameField = childOf(element, 'nameField');
    if (nameField) add('field', name, { ...document, name: 'Name', element: nameField });
    for (const kind of ['field', 'recordType', 'sharingReason'] as const) {
      for (const part of childrenOf(element, PART_TAGS[kind])) add(kind, name, inline(document, part));
    }
  }
  return [...objects.values()];
}

/** What a file in `Owner/kind/`, or straight in `Owner/`, is a part of. */
export function ownerOf({ folders, element }: Document, kind: string): string {
  const [nearest, next] = folders;
  const owner = nearest?.toLowerCase() === kind.toLowerCase() ? next : nearest;
  if (owner) return owner;
  throw invalidAt(element, `put this file in NAME/${kind}/, where NAME is what it belongs to`);
}
