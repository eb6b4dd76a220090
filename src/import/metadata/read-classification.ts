import { SYSTEM_FIELDS } from '../../model/build-objects.ts';
import { groupBy } from '../../model/memo.ts';
import type { FieldDefinition, ObjectDefinition } from '../../model/object.ts';
import { type Catalogue, existingFields } from './catalogue.ts';
import { childrenOf, requiredText, textsIn } from './element.ts';
import type { ObjectParts } from './gather-objects.ts';
import { Names } from './names.ts';
import { latest, type Source } from './source.ts';

/**
 * The fields to store, with their compliance groups. A field restriction rule hides fields by these, so none is
 * lost: every file of a field counts, even of a built-in one, and a file that is silent keeps what is deployed.
 */
export function withComplianceGroups(
  source: Source,
  catalogue: Catalogue,
  parts: ObjectParts,
  fields: readonly FieldDefinition[],
): FieldDefinition[] {
  const existing = new Map(existingFields(source.known, parts.name).map((field) => [field.name, field]));
  const statements = parts.field
    .filter(({ element }) => childrenOf(element, 'complianceGroup').length > 0)
    .flatMap(({ name, element }) => {
      const groups = textsIn(element, 'complianceGroup').flatMap(listed);
      return catalogue.withParts(parts.name, name).map((field) => ({ field, groups, element }));
    });

  const all = new Map(fields.map((field) => [field.name, field]));
  const stated = groupBy(statements, ({ field }) => field);
  for (const field of fields) {
    const complianceGroups = existing.get(field.name)?.complianceGroups;
    if (!complianceGroups || stated.has(field.name)) continue;
    all.set(field.name, { ...field, complianceGroups });
    const kind = 'fields keep their compliance groups until they have an empty <complianceGroup/>';
    source.warnings.tally(parts.place, kind, `${parts.name}.${field.name}`);
  }
  for (const [name, each] of stated) {
    const groups = [...new Set(each.flatMap((statement) => statement.groups))];
    const field = all.get(name) ?? existing.get(name);
    if (field) all.set(name, { ...field, complianceGroups: groups.length > 0 ? groups : undefined });
    else if (groups.length > 0 && (SYSTEM_FIELDS.has(name) || name === 'Name')) {
      const kind = 'skipped the compliance groups of system fields, which no rule can hide';
      source.warnings.tally(parts.place, kind, `${parts.name}.${name}`);
    }
  }
  return [...all.values()];
}

/** `PII;GDPR` */
export function listed(text: string): string[] {
  return text.split(';').flatMap((each) => each.trim() || []);
}

/** A set holds its displayed fields. The available ones are only offered to whoever edits it. */
export function readFieldSets(
  source: Source,
  catalogue: Catalogue,
  parts: ObjectParts,
): ObjectDefinition['fieldSets'] {
  if (parts.fieldSet.length === 0) return undefined;
  const names = new Names(
    source.namespace,
    Object.keys(source.known.object.get(parts.name)?.fieldSets ?? {}),
  );
  const sets = parts.fieldSet.map((set) => ({ ...set, name: names.define(set.name) }));
  return Object.fromEntries(
    latest(source, sets).map(({ name, element }) => {
      const members = childrenOf(element, 'displayedFields').flatMap((entry) =>
        catalogue.withParts(parts.name, requiredText(entry, 'field')),
      );
      return [name, [...new Set(members)]];
    }),
  );
}
