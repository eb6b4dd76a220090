import { findTarget } from '../../src/access/targets.ts';
import { rowsOf } from '../../src/model/org.ts';
import type { Fields } from '../reference/world.ts';
import { mapValues } from './description.ts';

const MIRRORS = ['Profile', 'PermissionSet', 'PermissionSetGroup', 'RecordType'];
const NAME_FIELDS = ['Name', 'LastName', 'Subject', 'Username', 'DeveloperName'];
const isId = (text: string) => /^[A-Za-z\d]{18}$/.test(text) && /\d/.test(text);

/** The names that a test has given, and the Ids behind them. */
export class Names {
  /** The org as it was after the latest write. */
  org;
  readonly #byName = new Map();
  readonly #byId = new Map();

  add(name: string, object: string, id: string) {
    this.#byName.set(name, { object, id });
    this.#byId.set(id, name);
  }

  has(name: string) {
    return this.#byName.has(name);
  }

  objectOf(name: string): string {
    return this.#byName.get(name)?.object ?? unknown(name);
  }

  /** `role:East` and other targets give the Id of their group. An Id stays as it is. */
  id(name: string): string {
    if (this.has(name)) return this.#byName.get(name).id;
    if (isId(name)) return name;
    return findTarget(this.org, this.target(name))?.id ?? this.#mirrorId(MIRRORS, name);
  }

  /** An Id that has no name stays as it is. The group of a role is `Role:East`, by its `Type`. */
  nameOf(id: string): string {
    const group = this.org.groups.get(id);
    const standsFor = group && [group.type, this.#byId.get(group.relatedId)].filter(Boolean).join(':');
    return this.#byId.get(id) ?? standsFor ?? id;
  }

  /** A target as metadata has it. */
  target(text: string) {
    const [type, name] = text.split(':');
    if (type.startsWith('territory')) return { type, name: `${this.modelOf(name)}.${name}` };
    if (name) return { type, name };
    if (!this.has(text)) return { type };
    const user = this.org.users.get(this.id(text));
    if (user) return { type: user.type === 'Guest' ? 'guestUser' : 'user', name: text };
    return { type: this.org.groups.get(this.id(text))?.type === 'Queue' ? 'queue' : 'group', name: text };
  }

  modelOf(territory: string): string {
    return this.org.territories.get(this.id(territory)).model;
  }

  /** The values with an Id in each lookup. */
  withIds(object: string, values: Fields) {
    const { fields } = this.org.objects.get(object);
    return mapValues(values, (value, field) => {
      const targets = fields.get(field)?.referenceTo ?? [];
      if (!value || targets.length === 0 || isId(value)) return value;
      return MIRRORS.includes(targets[0]) ? this.#mirrorId(targets, value, object) : this.id(value);
    });
  }

  /** A new record's values, with its name in whichever of the usual fields it has. */
  newRecord(object: string, name: string, values: Fields) {
    const { fields } = this.org.objects.get(object);
    const named = NAME_FIELDS.filter((field) => fields.has(field) && !fields.get(field).writable);
    return { ...Object.fromEntries(named.map((field) => [field, name])), ...this.withIds(object, values) };
  }

  #mirrorId(mirrors: string[], name: string, object?: string): string {
    const rows = mirrors
      .flatMap((mirror) => rowsOf(this.org, mirror))
      .filter(({ values }) => (values.DeveloperName ?? values.Name) === name);
    return (rows.find(({ values }) => values.SobjectType === object) ?? rows[0])?.id ?? unknown(name);
  }
}

function unknown(name: string): never {
  throw new Error(`nothing in this org is called "${name}" yet`);
}
