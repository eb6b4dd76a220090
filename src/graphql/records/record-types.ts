import type { FieldMap, InterfaceRef, ObjectRef } from '@pothos/core';
import { acceptsPrefix } from '../../model/build-objects.ts';
import { prefixOf } from '../../model/id.ts';
import { remember } from '../../model/memo.ts';
import {
  type Field,
  type Objects,
  objectNamed,
  type SObject,
  targetsOf,
  type Value,
} from '../../model/object.ts';
import { findRecords } from '../../records/read/by-id.ts';
import { countChildren, listChildren } from '../../records/read/children.ts';
import { accessIn, type VisibleRecord } from '../../records/read/fetch.ts';
import { hiddenField } from '../../records/read/query.ts';
import { type Builder, sessionOf, type Types } from '../builder.ts';
import { batched } from '../context.ts';
import { addConnection, type Connection, lazyConnection, listArgs, pageQuery } from './connection.ts';
import type { ListInputs } from './list-inputs.ts';
import { addRecordAccess } from './record-access.ts';
import { wantedOfRecord } from './selection.ts';
import { describeField, SCALARS, unionName } from './values.ts';

export interface RecordTypes {
  readonly node: InterfaceRef<Types, VisibleRecord>;
  record(object: string): ObjectRef<Types, VisibleRecord>;
  connection(object: string): ObjectRef<Types, Connection>;
}

type Fields = PothosSchemaTypes.ObjectFieldBuilder<Types, VisibleRecord>;

/** The door leaves out what is hidden. */
function valueIn({ object, values }: VisibleRecord, field: string): Value {
  const value = values[field];
  if (value === undefined) throw hiddenField(object, field);
  return value;
}

/** An object type for each sObject, with its fields and relationships. */
export function addRecordTypes(builder: Builder, objects: Objects, inputs: ListInputs): RecordTypes {
  const access = addRecordAccess(builder);
  const [records, connections] = [
    new Map<string, ObjectRef<Types, VisibleRecord>>(),
    new Map<string, ObjectRef<Types, Connection>>(),
  ];
  const record = (name: string): ObjectRef<Types, VisibleRecord> =>
    remember(records, name, (): ObjectRef<Types, VisibleRecord> => builder.objectRef(name));
  const connection = (name: string) =>
    remember(connections, name, () => addConnection(builder, objectNamed(objects, name), record(name)));

  const node = builder.interfaceRef<VisibleRecord>('Node').implement({
    description: 'A record of any object.',
    resolveType: ({ object }) => object,
    fields: (t) => ({ id: t.exposeID('id', { description: 'The same as `Id`.' }) }),
  });
  const userOrGroup = builder.interfaceRef<VisibleRecord>('UserOrGroup').implement({
    description: 'An owner, a grantee or a member.',
    interfaces: [node],
    resolveType: ({ object }) => object,
    fields: (t) => ({
      Id: t.exposeID('id'),
      Name: t.string({ nullable: true, resolve: (each) => String(valueIn(each, 'Name')) }),
    }),
  });

  function parentField(t: Fields, lookup: Field): FieldMap[string] {
    const targets = targetsOf(objects, lookup);
    const several = unionName(lookup) === 'UserOrGroup' ? userOrGroup : node;
    return t.field({
      type: targets.length === 1 ? record(unionName(lookup)) : several,
      nullable: true,
      description: `The record in ${lookup.name}. Null if the caller cannot read it.`,
      resolve: (child, _, context, info) => {
        const id = valueIn(child, lookup.name);
        const target = typeof id === 'string' && targets.find((each) => acceptsPrefix(each, prefixOf(id)));
        if (!target) return null;
        const wanted = wantedOfRecord(info, target);
        return batched(context, `${target.name} ${JSON.stringify(wanted)}`, id, (ids) =>
          findRecords(sessionOf(context), target.name, ids, wanted),
        );
      },
    });
  }

  function childrenField(t: Fields, child: SObject, lookup: string): FieldMap[string] {
    return t.field({
      type: connection(child.name),
      description: `The ${child.label} records whose ${lookup} is this one.`,
      args: listArgs(t.arg, inputs, child),
      resolve: ({ id }, args, context, info) => {
        const [session, query] = [sessionOf(context), pageQuery(objects, child, args, info)];
        const name = `${lookup} ${JSON.stringify(query)}`;
        return lazyConnection(
          () => batched(context, `page ${name}`, id, (ids) => listChildren(session, query, lookup, ids)),
          () => batched(context, `count ${name}`, id, (ids) => countChildren(session, query, lookup, ids)),
        );
      },
    });
  }

  function fieldsOf(t: Fields, object: SObject): FieldMap {
    const fields: FieldMap = {
      access: t.field({
        type: access,
        description: 'What the caller may do with this record.',
        resolve: accessIn,
      }),
    };
    for (const field of object.fields.values()) {
      const { name, storage, relationshipName } = field;
      fields[name] = t.field({
        type: SCALARS[storage],
        nullable: true,
        description: describeField(field),
        resolve: (each) => valueIn(each, name),
      });
      if (name === 'Id') fields.Id = t.exposeID('id', { description: 'The 18-character Id.' });
      if (relationshipName) fields[relationshipName] = parentField(t, field);
    }
    for (const child of object.children) {
      if (child.name) fields[child.name] = childrenField(t, objectNamed(objects, child.object), child.field);
    }
    return fields;
  }

  for (const object of objects.values()) {
    builder.objectType(record(object.name), {
      description: `${object.label}. A field that is hidden from the caller is null, with an error.`,
      interfaces: object.name === 'User' || object.name === 'Group' ? [node, userOrGroup] : [node],
      fields: (t) => fieldsOf(t, object),
    });
  }
  return { node, record, connection };
}
