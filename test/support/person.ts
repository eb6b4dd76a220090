import { getNamedType, graphql, isLeafType } from 'graphql';
import { createContext } from '../../src/graphql/context.ts';
import { schemaFor } from '../../src/graphql/schema.ts';
import { findUser } from '../../src/model/org.ts';
import { shareShapeOf } from '../../src/model/share.ts';
import { Session } from '../../src/records/session.ts';
import type { Fields, Named, Share } from '../reference/world.ts';
import { childLevelFields, shareName } from './description.ts';
import type { Names } from './names.ts';

const RESULT = '{ success id errors { statusCode message } }';
const ACCESS = 'MaxAccessLevel HasReadAccess HasEditAccess HasDeleteAccess HasTransferAccess HasAllAccess';

/** A share as its share object has it. */
export function shareRecord(names: Names, share: Share): [object: string, values: Fields] {
  const { name, recordField, levelFields } = shareShapeOf(names.objectOf(share.record));
  const values = {
    [recordField]: share.record,
    UserOrGroupId: share.to,
    [levelFields[0][1]]: share.level ?? 'Read',
    ...childLevelFields(share.children),
    RowCause: share.cause,
    ExpiresAt: share.expiresAt,
  };
  return [name, values];
}

/**
 * One user's side of the GraphQL API, in names instead of Ids. A write gives `ok`, or the status code of its
 * refusal.
 */
export class Person {
  readonly #engine;
  readonly #names: Names;
  readonly #username: string;
  /** Why the latest write was refused. */
  refusal: string | undefined;

  constructor(engine, names: Names, username: string) {
    this.#engine = engine;
    this.#names = names;
    this.#username = username;
  }

  async session() {
    const org = await this.#engine.currentOrg();
    const user = findUser(org, this.#username);
    if (!user) throw new Error(`this org has no user "${this.#username}"`);
    return new Session(this.#engine, org, user);
  }

  /** The reply as a client gets it, with each refusal's code in `extensions`. A fault is thrown. */
  async query(source: string, variableValues?: object) {
    const session = await this.session();
    const contextValue = createContext(session);
    const reply = await graphql({ schema: schemaFor(session.org), source, variableValues, contextValue });
    for (const { originalError: cause, extensions } of reply.errors ?? []) {
      if (cause?.name === 'RowcauseError') extensions.code = cause.code;
      else if (cause && cause.name !== 'GraphQLError') throw cause;
    }
    return JSON.parse(JSON.stringify(reply));
  }

  /** The data of a query that must not fail. */
  async data(source: string, variables?: object) {
    const { data, errors } = await this.query(source, variables);
    if (errors) throw new Error(`${errors[0].message}\nin ${source}`);
    return data;
  }

  /** The names in a list, in its order. `args` is GraphQL text, such as `where: { Rating: { eq: "Hot" } }`. */
  async sees(object: string, args = ''): Promise<string[]> {
    const { list } = await this.data(`{ list: ${object}(first: 2000 ${args}) { nodes { Id } } }`);
    return list.nodes.map(({ Id }) => this.#names.nameOf(Id));
  }

  async count(object: string, args = ''): Promise<number> {
    return (await this.data(`{ list: ${object}(first: 0 ${args}) { totalCount } }`)).list.totalCount;
  }

  async access(...records: string[]) {
    const ids = records.map((record) => this.#names.id(record));
    const source = `query ($ids: [ID!]!) { recordAccess(recordIds: $ids) { ${ACCESS} } }`;
    return (await this.data(source, { ids })).recordAccess;
  }

  async level(record: string): Promise<string> {
    return (await this.access(record))[0].MaxAccessLevel;
  }

  /** A record's share rows, sorted, each as `Manual bob Read`. */
  async sharesOf(record: string): Promise<string[]> {
    const { name, recordField, levelFields } = shareShapeOf(this.#names.objectOf(record));
    const { list } = await this.data(`{
      list: ${name}(first: 2000, where: { ${recordField}: { eq: "${this.#names.id(record)}" } }) {
        nodes { RowCause UserOrGroupId level: ${levelFields[0][1]} }
      }
    }`);
    return list.nodes
      .map((row) => `${row.RowCause} ${this.#names.nameOf(row.UserOrGroupId)} ${row.level}`)
      .sort();
  }

  async insert(object: string, records: Named<Fields>) {
    const inputs = Object.entries(records).map(([name, values]) =>
      this.#names.newRecord(object, name, values),
    );
    const results = await this.#write(`insert${object}`, 'records', `${object}_Insert`, inputs);
    for (const [index, name] of Object.keys(records).entries()) {
      if (results[index].success) this.#names.add(name, object, results[index].id);
    }
    return this.#outcome(results);
  }

  async update(record: string, values: Fields) {
    const object = this.#names.objectOf(record);
    const input = { Id: this.#names.id(record), ...this.#names.withIds(object, values) };
    return this.#outcome(await this.#write(`update${object}`, 'records', `${object}_Update`, [input]));
  }

  async delete(record: string) {
    const mutation = `delete${this.#names.objectOf(record)}`;
    return this.#outcome(await this.#write(mutation, 'ids', 'ID', [this.#names.id(record)]));
  }

  async transfer(record: string, owner: string) {
    const mutation = `transfer${this.#names.objectOf(record)}`;
    const ownerId = `ownerId: "${this.#names.id(owner)}"`;
    return this.#outcome(await this.#write(mutation, 'ids', 'ID', [this.#names.id(record)], ownerId));
  }

  /** The new row is called `acme > bob`, or `acme > bob > Expert__c` if it has a reason. */
  share(record: string, to: string, level = 'Read', more: Partial<Share> = {}) {
    const share = { record, to, level, ...more };
    const [object, values] = shareRecord(this.#names, share);
    return this.insert(object, { [shareName(share)]: values });
  }

  /** Calls any mutation, such as an administrator's, and gives `ok` or the code of its error. */
  async mutate(name: string, args: object = {}) {
    const field = schemaFor(await this.#engine.currentOrg())
      .getMutationType()
      .getFields()[name];
    const variables = field.args.map((arg) => `$${arg.name}: ${arg.type}`);
    const given = field.args.map((arg) => `${arg.name}: $${arg.name}`);
    const selection = isLeafType(getNamedType(field.type)) ? '' : '{ __typename }';
    const { errors } = await this.query(`mutation (${variables}) { ${name}(${given}) ${selection} }`, args);
    this.#names.org = await this.#engine.currentOrg();
    this.refusal = errors?.[0].message;
    return errors ? errors[0].extensions?.code : 'ok';
  }

  async #write(mutation: string, argument: string, type: string, items: unknown[], more = '') {
    const source = `mutation ($items: [${type}!]!) { results: ${mutation}(${argument}: $items ${more}) ${RESULT} }`;
    const { results } = await this.data(source, { items });
    this.#names.org = await this.#engine.currentOrg();
    return results;
  }

  #outcome(results): string {
    const errors = results.flatMap((result) => result.errors);
    const error = errors.find(({ statusCode }) => statusCode !== 'ALL_OR_NONE_OPERATION_ROLLED_BACK');
    this.refusal = error?.message;
    return error?.statusCode ?? 'ok';
  }
}
