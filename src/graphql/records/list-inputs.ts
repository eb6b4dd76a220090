import { type InputFieldMap, InputObjectRef } from '@pothos/core';
import { SCOPES } from '../../access/scope.ts';
import { type Field, type Objects, objectNamed, type SObject, targetsOf } from '../../model/object.ts';
import type { Builder, Types } from '../builder.ts';
import { type Input, SCALARS, unionName } from './values.ts';

export type InputRef = InputObjectRef<Types, Input>;
type InputFields = PothosSchemaTypes.InputFieldBuilder<Types, 'InputObject'>;

const OPERATORS = {
  eq: 'Equal to this. Null finds blanks.',
  ne: 'Not equal to this, which blanks are.',
  lt: 'Less than this.',
  lte: 'At most this.',
  gt: 'Greater than this.',
  gte: 'At least this.',
} as const;

const SCOPE_DESCRIPTIONS = {
  EVERYTHING: 'All that the caller may read.',
  MINE: 'Records that the caller owns.',
  TEAM: 'Records that the caller or their subordinates own, or whose team the caller is on.',
  QUEUE_OWNED: 'Records that a queue owns.',
  SCOPING_RULE: 'What the scoping rules for the caller leave. With none, everything.',
} as const;

/** The input types of `where`, `orderBy` and `scope`, each made when it is first asked for. */
export class ListInputs {
  readonly scope;
  readonly #builder: Builder;
  readonly #objects: Objects;
  readonly #refs = new Map<string, InputRef>();
  readonly #direction: InputRef;

  constructor(builder: Builder, objects: Objects) {
    this.#builder = builder;
    this.#objects = objects;
    this.scope = builder.enumType('Scope', {
      description: 'Narrows a list. It never adds to what the caller may read.',
      values: Object.fromEntries(
        SCOPES.map((value) => [value, { value, description: SCOPE_DESCRIPTIONS[value] }]),
      ),
    });
    const order = builder.enumType('SortOrder', { values: ['ASC', 'DESC'] as const });
    const nulls = builder.enumType('SortNulls', { values: ['FIRST', 'LAST'] as const });
    this.#direction = this.#input(
      'SortDirection',
      'How to sort by a field. Text sorts without case.',
      (t) => ({
        order: t.field({ type: order, description: 'ASC by default.' }),
        nulls: t.field({ type: nulls, description: 'Where blanks go, in either order. FIRST by default.' }),
      }),
    );
  }

  filter(object: SObject): InputRef {
    const name = `${object.name}_Filter`;
    return this.#input(
      name,
      `Conditions on ${object.label} records. All that are given must hold.`,
      (t, self) => ({
        ...this.#filterFields(t, object),
        ...logic(t, self),
      }),
    );
  }

  orderBy(object: SObject): InputRef {
    return this.#input(
      `${object.name}_OrderBy`,
      'One field to sort by. A hidden parent sorts as an absent one.',
      (t) => {
        const fields: InputFieldMap = {};
        for (const field of object.fields.values()) {
          fields[field.name] = t.field({ type: this.#direction });
          const [parent] = targetsOf(this.#objects, field);
          if (parent && field.relationshipName)
            fields[field.relationshipName] = t.field({ type: this.orderBy(parent) });
        }
        return fields;
      },
    );
  }

  #filterFields(t: InputFields, object: SObject): InputFieldMap {
    const fields: InputFieldMap = {};
    for (const field of object.fields.values()) {
      fields[field.name] = t.field({ type: this.#operators(field) });
      if (field.relationshipName)
        fields[field.relationshipName] = t.field({ type: this.#parentFilter(field) });
    }
    for (const { name, object: child } of object.children) {
      if (name) fields[name] = t.field({ type: this.#childFilter(objectNamed(this.#objects, child)) });
    }
    return fields;
  }

  #parentFilter(lookup: Field): InputRef {
    const targets = targetsOf(this.#objects, lookup);
    const [first] = targets;
    if (!first) throw new Error(`${lookup.name} has no target`);
    if (targets.length === 1) return this.filter(first);
    const description = `Conditions on a parent of several types: fields of ${first.name}, or under a type's name, its own.`;
    return this.#input(`${unionName(lookup)}_Filter`, description, (t, self) => ({
      ...this.#filterFields(t, first),
      ...Object.fromEntries(targets.map((target) => [target.name, t.field({ type: this.filter(target) })])),
      ...logic(t, self),
    }));
  }

  #childFilter(child: SObject): InputRef {
    return this.#input(
      `${child.name}_ListFilter`,
      'Conditions on children. Hidden ones do not exist.',
      (t) => ({
        some: t.field({ type: this.filter(child), description: 'At least one matches.' }),
        none: t.field({ type: this.filter(child), description: 'None matches.' }),
        every: t.field({ type: this.filter(child), description: 'All match, or there are none.' }),
      }),
    );
  }

  #operators({ storage, type: fieldType }: Field): InputRef {
    const [type, isMulti] = [SCALARS[storage], fieldType === 'MultiselectPicklist'];
    const description = `Tests of a field.${storage === 'text' ? ' Text is compared without case.' : ''}`;
    return this.#input(`${isMulti ? 'Multiselect' : type}Operators`, description, (t) => {
      const list = (description: string, items = false) =>
        t.field({ type: [type], required: { list: false, items }, description });
      return {
        ...Object.fromEntries(
          Object.entries(OPERATORS).map(([name, description]) => [name, t.field({ type, description })]),
        ),
        in: list('Equal to one of these.'),
        nin: list('Equal to none of these, which blanks are.'),
        ...(storage === 'text' && {
          like: t.string({ description: '`%` is any text, `_` one character, and `\\` escapes.' }),
        }),
        ...(isMulti && {
          includes: list('Has one of these; `a;b` means both.', true),
          excludes: list('Has none of these.', true),
        }),
      };
    });
  }

  #input(
    name: string,
    description: string,
    fields: (t: InputFields, self: InputRef) => InputFieldMap,
  ): InputRef {
    const known = this.#refs.get(name);
    if (known) return known;
    const ref = new InputObjectRef<Types, Input>(name);
    this.#refs.set(name, ref);
    this.#builder.inputType<InputObjectRef<Types, unknown>, InputFieldMap>(ref, {
      description,
      fields: (t) => fields(t, ref),
    });
    return ref;
  }
}

function logic(t: InputFields, self: InputRef): InputFieldMap {
  return { and: t.field({ type: [self] }), or: t.field({ type: [self] }), not: t.field({ type: self }) };
}
