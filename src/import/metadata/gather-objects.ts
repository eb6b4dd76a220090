import { BUILT_IN_OBJECTS } from '../../model/build-objects.ts';
import { remember } from '../../model/memo.ts';
import { type Catalogue, objectsMeantBy } from './catalogue.ts';
import { childOf, childrenOf, invalidAt, type Place } from './element.ts';
import { type Component, type Document, documentsOf, inline, type Source } from './source.ts';

const PART_TAGS = {
  field: 'fields',
  recordType: 'recordTypes',
  sharingReason: 'sharingReasons',
  fieldSet: 'fieldSets',
} as const;
type PartKind = keyof typeof PART_TAGS;
const PART_KINDS = ['field', 'recordType', 'sharingReason', 'fieldSet'] as const satisfies PartKind[];

/** All that a project's files say about one object, in either layout. A later definition wins. */
export interface ObjectParts extends Record<PartKind, Component[]> {
  readonly name: string;
  readonly place: Place;
  readonly files: Component[];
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
          fieldSet: [],
        }),
      );
    });
  const add = (kind: PartKind, owner: string, part: Component): void => {
    const isAccountType = kind === 'recordType' && owner.toLowerCase() === 'personaccount';
    for (const object of partsOf(part.element, isAccountType ? 'Account' : owner)) object[kind].push(part);
  };

  for (const document of documentsOf(source, 'object', ...PART_KINDS)) {
    const { suffix, name, element } = document;
    const ownKind = PART_KINDS.find((kind) => kind === suffix);
    if (ownKind) {
      const owner = ownerOf(document, PART_TAGS[ownKind]);
      const isInPlace = document.folders[document.folders.indexOf(owner) + 1]?.toLowerCase() === 'objects';
      if (!isInPlace && !owner.includes('__') && !BUILT_IN_OBJECTS.has(owner)) {
        source.warnings.tally(element, `files outside objects/NAME/ are taken to be parts of ${owner}`, name);
      }
      add(ownKind, owner, document);
      continue;
    }
    for (const object of partsOf(element, name)) object.files.push(document);
    const nameField = childOf(element, 'nameField');
    if (nameField) add('field', name, { ...document, name: 'Name', element: nameField });
    for (const kind of PART_KINDS) {
      for (const part of childrenOf(element, PART_TAGS[kind])) add(kind, name, inline(document, part));
    }
  }
  return [...objects.values()];
}

/** What a file in `Owner/kind/`, or straight in `Owner/`, is a part of. */
export function ownerOf({ folders, element }: Pick<Document, 'folders' | 'element'>, kind: string): string {
  const [nearest, next] = folders;
  const owner = nearest?.toLowerCase() === kind.toLowerCase() ? next : nearest;
  if (owner) return owner;
  throw invalidAt(element, `put this file in NAME/${kind}/, where NAME is what it belongs to`);
}
