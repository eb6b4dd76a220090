import { z } from 'zod';
import { quote } from '../model/errors.ts';
import { parseId } from '../model/id.ts';
import { findNamed, type SObject } from '../model/object.ts';
import { EXPECTED } from '../model/value.ts';
import type { RecordInput } from '../records/write/batch.ts';
import type { Call } from './call.ts';
import { type RestCode, refuse } from './errors.ts';

/** As in Salesforce. */
export const MAX_RECORDS = 200;

export const RECORD = z.record(z.string(), z.unknown(), { error: 'must be an object of fields' });

export async function bodyOf<Body>(call: Call, shape: z.ZodType<Body>): Promise<Body> {
  const result = shape.safeParse(await call.json());
  if (result.success) return result.data;
  const problems = result.error.issues
    .slice(0, 3)
    .map(({ path, message }) => `${z.core.toDotPath(path) || 'The body'}: ${message}`);
  return refuse('JSON_PARSER_ERROR', problems.join('; '));
}

/** A record as it was sent, without its `attributes`. */
export function fieldsIn({ attributes: _, ...fields }: RecordInput): RecordInput {
  return fields;
}

/** An unknown name is `NOT_FOUND` in a path, and `INVALID_TYPE` elsewhere. */
export function objectFor({ session }: Call, name: string, code: RestCode = 'NOT_FOUND'): SObject {
  return findNamed(session.org.objects, name) ?? refuse(code, `There is no object ${quote(name)}`);
}

export function notAnId(text: string): string {
  return `${quote(text)} is not ${EXPECTED.id}`;
}

export function idFrom(text: string): string {
  return parseId(text) ?? refuse('MALFORMED_ID', notAnId(text), 'Id');
}

/** A parameter such as `ids=a,b`. */
export function listParameter({ url }: Call, name: string): string[] | undefined {
  const items = url.searchParams
    .getAll(name)
    .flatMap((list) => list.split(','))
    .map((item) => item.trim())
    .filter((item) => item !== '');
  return items.length > 0 ? items : undefined;
}

export function checkCount({ length }: readonly unknown[], limit = MAX_RECORDS): void {
  if (length > limit) refuse('EXCEEDED_ID_LIMIT', `A call can name ${limit} records at most, not ${length}`);
}
