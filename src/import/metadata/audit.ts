import { type Catalogue, objectsMeantBy } from './catalogue.ts';
import { COVERAGE, type Shape } from './coverage.ts';
import { childrenOf, type Element, textsIn } from './element.ts';
import { ownerOf } from './gather-objects.ts';
import { asPermissionSet } from './read-permissions.ts';
import type { Source } from './source.ts';
import type { Warnings } from './warnings.ts';

/** The types that are kept under their object's folder, and the folder of each. */
const OBJECT_PARTS: ReadonlyMap<string, string> = new Map([
  ['CustomField', 'fields'],
  ['RecordType', 'recordTypes'],
  ['SharingReason', 'sharingReasons'],
  ['FieldSet', 'fieldSets'],
  ['ValidationRule', 'validationRules'],
]);

/** Warns of all that the project's files say about access and that is not enforced, or not known. */
export function audit({ documents, otherFiles, warnings }: Source, { objects }: Catalogue): void {
  const files = [
    ...documents.map((each) => (each.isSetPart ? { ...each, element: asPermissionSet(each) } : each)),
    ...otherFiles,
  ];
  for (const file of files) {
    const { name, element } = file;
    const folder = OBJECT_PARTS.get(element.tag);
    const owner = folder && ownerOf(file, folder);
    const object = element.tag === 'CustomObject' ? name : owner;
    // An object that is not deployed has no records to open.
    if (object && !objectsMeantBy(object).some((meant) => objects.find(meant))) continue;
    if (element.tag === 'Package') warnOfDeletions(warnings, element);
    else check(warnings, element, shapeOf(element), owner ? `${owner}.${name}` : name);
  }
}

function shapeOf({ tag }: Element): Shape {
  const shape = COVERAGE.get(tag);
  if (!shape) throw new Error(`<${tag}> is read, but is not in the table of coverage`);
  return shape;
}

function check(warnings: Warnings, element: Element, { gap, known, parts = {} }: Shape, name: string): void {
  if (gap?.applies(element)) warnings.tally(element, gap.message, name);
  for (const child of element.children) {
    const part = Object.hasOwn(parts, child.tag) ? parts[child.tag] : undefined;
    if (part) check(warnings, child, part, [name, ...textsIn(child, 'fullName')].join('.'));
    else if (known && !known.has(child.tag)) {
      warnings.tally(child, `skipped the unknown element <${child.tag}> of <${element.tag}>`, name);
    }
  }
}

/** What `destructiveChanges.xml` takes out of Salesforce would go on giving access here. */
function warnOfDeletions(warnings: Warnings, manifest: Element): void {
  for (const entry of childrenOf(manifest, 'types')) {
    if (!textsIn(entry, 'name').some((type) => COVERAGE.has(type))) continue;
    for (const member of textsIn(entry, 'members')) warnings.tally(entry, 'skipped deletions', member);
  }
}
