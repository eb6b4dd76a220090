import type { Field, SObject, Value, Values } from '../../model/object.ts';
import { ASSIGNED_BY_RULE } from '../../model/setup-objects.ts';
import { isDerived } from '../records/columns.ts';
import { BLANK, BYTE_ORDER_MARK, csvLine, guardText } from '../records/spreadsheet.ts';

/** An object's records as CSV, a page at a time. Nothing, not even a header, if it has none. */
export async function* recordsCsv(
  object: SObject,
  pages: AsyncIterable<Values[]>,
): AsyncGenerator<{ text: string; records: number }> {
  const fields = [...object.fields.values()].filter(
    (field) => !isDerived(object, field) && !(object.kind === 'share' && field.name === 'Id'),
  );
  let header = BYTE_ORDER_MARK + csvLine(fields.map(({ name }) => name));
  for await (const page of pages) {
    const lines = page
      .filter((values) => object.kind !== 'association' || values.AssociationCause !== ASSIGNED_BY_RULE)
      .map((values) => csvLine(fields.map((field) => cellOf(object, field, values[field.name] ?? null))));
    if (lines.length === 0) continue;
    yield { text: header + lines.join(''), records: lines.length };
    header = '';
  }
}

function cellOf(object: SObject, field: Field, value: Value): string {
  if (value !== null) return field.storage === 'text' ? guardText(String(value)) : String(value);
  // An empty cell would get the field's default, or keep what `deploy` gave the row that it merges with.
  const wouldBeFilled = field.defaultValue != null || field.type === 'AutoNumber' || object.kind === 'setup';
  return wouldBeFilled ? BLANK : '';
}
