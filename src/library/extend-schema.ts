import {
  defaultFieldResolver,
  type GraphQLField,
  type GraphQLFieldResolver,
  type GraphQLOutputType,
  type GraphQLResolveInfo,
  getNamedType,
  getNullableType,
  isListType,
  isObjectType,
} from 'graphql';
import { batched, type Context } from '../graphql/context.ts';
import { wantedOfRecord } from '../graphql/records/selection.ts';
import { buildSchema, cacheSchemas, type SchemaSource, schemaFor } from '../graphql/schema.ts';
import { parseId } from '../model/id.ts';
import { memoize } from '../model/memo.ts';
import { type Objects, objectNamed, type SObject } from '../model/object.ts';
import { findRecords } from '../records/read/by-id.ts';
import type { VisibleRecord } from '../records/read/fetch.ts';
import { recordsFor } from './records.ts';
import type { RowcauseContext, SchemaExtension } from './types/rowcause.ts';

type ServerContext = Context & { readonly request: Request };
type Resolver = GraphQLFieldResolver<VisibleRecord, ServerContext>;

/** Rowcause's schema, with the application's types and fields. */
export function extendedSchemas(extend: SchemaExtension): SchemaSource {
  return cacheSchemas((objects) => {
    const schema = buildSchema(objects, (builder, types) => {
      const view: unknown = {
        builder,
        recordType: (name: string) => types.record(objectNamed(objects, name).name),
      };
      // One builder cannot have two contexts in Pothos's types. `adapt` makes this view of it true.
      extend(view as Parameters<SchemaExtension>[0]);
    });
    const ours = schemaFor({ objects });
    for (const type of Object.values(schema.getTypeMap()).filter(isObjectType)) {
      const original = ours.getType(type.name);
      const builtIn = isObjectType(original) ? original.getFields() : {};
      for (const field of Object.values(type.getFields())) {
        if (!(field.name in builtIn)) adapt(field, objects, objects.has(type.name));
      }
    }
    return schema;
  });
}

const publicContext = memoize(
  ({ request, session }: ServerContext): RowcauseContext => ({ request, records: recordsFor(session) }),
);

/** Gives the application's resolver the public context, and makes records cross it by their Id alone. */
function adapt(field: GraphQLField<unknown, unknown>, objects: Objects, isOnRecord: boolean): void {
  const { resolve = defaultFieldResolver, subscribe } = field;
  const object = objects.get(getNamedType(field.type).name);
  const resolveAsCaller: Resolver = (source, args, context, info) => {
    const value = resolve(isOnRecord ? { Id: source.id } : source, args, publicContext(context), info);
    return object ? reread(value, field.type, (id) => readAsCaller(object, id, context, info)) : value;
  };
  // An event is read with the access of its own time, and not with that of the request that subscribed.
  const resolveEvent: Resolver = async (source, args, context, info) => {
    await context.session?.refresh();
    return resolveAsCaller(source, args, context, info);
  };
  const adapted: Pick<GraphQLField<VisibleRecord, ServerContext>, 'resolve' | 'subscribe'> = {
    resolve: subscribe ? resolveEvent : resolveAsCaller,
    subscribe:
      subscribe && ((source, args, context, info) => subscribe(source, args, publicContext(context), info)),
  };
  Object.assign(field, adapted);
}

/** A hidden record is null, or in a list, left out: a null there would count it. */
async function reread(
  given: unknown,
  type: GraphQLOutputType,
  read: (id: string) => Promise<unknown>,
): Promise<unknown> {
  const [value, bare] = [await given, getNullableType(type)];
  if (value === null || value === undefined) return null;
  if (isListType(bare) && Array.isArray(value)) {
    const items = await Promise.all(value.map((item) => reread(item, bare.ofType, read)));
    return items.filter((item) => item !== null);
  }
  if (typeof value === 'object' && 'Id' in value && typeof value.Id === 'string')
    return (await read(value.Id)) ?? null;
  throw new TypeError(
    `A resolver of ${type} must return ${isListType(bare) ? 'an array' : 'an object with an Id'}`,
  );
}

async function readAsCaller(object: SObject, id: string, context: Context, info: GraphQLResolveInfo) {
  const [{ session }, wanted] = [context, wantedOfRecord(info, object)];
  return (
    session &&
    batched(context, `${object.name} ${JSON.stringify(wanted)}`, parseId(id) ?? '', (ids) =>
      findRecords(session, object.name, ids, wanted),
    )
  );
}
