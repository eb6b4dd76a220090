import { onTestFinished } from 'vitest';
import { changeOrg } from '../../src/admin/change-org.ts';
import { awaitJob, listJobs } from '../../src/admin/jobs.ts';
import { verifySharing } from '../../src/admin/recalculate.ts';
import { isFinished } from '../../src/model/job.ts';
import type { EngineSettings } from '../../src/model/settings.ts';
import { Engine } from '../../src/records/engine.ts';
import { save } from '../../src/records/save.ts';
import type { Fields, Named } from '../reference/world.ts';
import { createDatabase, dropDatabase } from './database.ts';
import {
  type Description,
  draftComponents,
  draftTerritoryRules,
  ruleDefinition,
  setupRecords,
  shareName,
  spellOut,
} from './description.ts';
import { Names } from './names.ts';
import { Person, shareRecord } from './person.ts';

/**
 * A real org in a database of its own, closed when the test ends. `World` lists all that can be described.
 *
 *     const org = await createOrg({
 *       roles: { Exec: null, East: 'Exec' },
 *       users: { ann: 'Exec', bob: 'East', cy: null },
 *       groups: { Legal: ['cy'] },
 *       objects: { Account: { default: 'Private', fields: { Region__c: 'Text' } } },
 *       rules: { 'Account.Apac': { where: [['Region__c', 'equals', 'APAC']], to: 'Legal', level: 'Edit' } },
 *       records: { Account: { acme: { OwnerId: 'bob', Region__c: 'APAC' } } },
 *     });
 *     expect(await org.as('cy').sees('Account')).toEqual(['acme']);
 *     expect(await org.as('ann').level('acme')).toBe('All');
 */
export async function createOrg(description: Description = {}, settings: Partial<EngineSettings> = {}) {
  const org = await openOrg(description, settings);
  onTestFinished(() => org.close());
  return org;
}

/** The same for an org that several tests share: open it in `beforeAll`, and close it in `afterAll`. */
export async function openOrg(description: Description = {}, settings: Partial<EngineSettings> = {}) {
  const org = await TestOrg.open(await createDatabase(), settings);
  try {
    await org.engine.startWorker();
    await org.add(description);
    return org;
  } catch (error) {
    await org.close();
    throw error;
  }
}

export class TestOrg {
  readonly url: string;
  readonly engine: Engine;
  readonly names: Names;
  readonly admin: Person;
  readonly #gateways: Engine[] = [];

  private constructor(url: string, engine: Engine, names: Names) {
    this.url = url;
    this.engine = engine;
    this.names = names;
    this.admin = this.as('admin');
  }

  static async open(url: string, settings: Partial<EngineSettings>) {
    const engine = await Engine.open(url, { poolSize: 4, ...settings }, rethrow);
    const names = new Names();
    names.org = await engine.currentOrg();
    names.add('admin', 'User', names.org.usersByName.get('admin').id);
    return new TestOrg(url, engine, names);
  }

  /** For looking under the API. */
  get sql() {
    return this.engine.db.$client;
  }

  as(username: string) {
    return new Person(this.engine, this.names, username);
  }

  id(name: string) {
    return this.names.id(name);
  }

  nameOf(id: string) {
    return this.names.nameOf(id);
  }

  /** The level of each of these users on a record, by user. */
  async levels(record: string, ...users: string[]) {
    const levels = await Promise.all(users.map(async (user) => [user, await this.as(user).level(record)]));
    return Object.fromEntries(levels);
  }

  /** The same org through a second engine, with cold caches and no worker. It closes with this one. */
  async gateway(settings: Partial<EngineSettings> = {}, url = this.url) {
    const engine = await Engine.open(url, { poolSize: 2, ...settings }, rethrow);
    this.#gateways.push(engine);
    return new TestOrg(this.url, engine, this.names);
  }

  /** Has a user list these objects until the lists come from visibility sets, if there is a cache. */
  async warm(user: string, ...objects: string[]) {
    const { sets, settings } = this.engine;
    if (settings.cacheBytes === 0) return;
    for (const object of objects) {
      await this.as(user).sees(object);
      await sets.settled();
      const before = sets.stats();
      await this.as(user).sees(object);
      await this.as(user).count(object);
      if (sets.stats().hits === before.hits) throw new Error(`no set answers ${user}'s list of ${object}`);
    }
  }

  /** Adds records, or adds or replaces metadata, as `admin`, and waits for the jobs. A null rule is deleted. */
  async add(description: Description) {
    const world = spellOut(description);
    const { names } = this;
    await this.#change({ metadata: (draft) => draftComponents(draft, world) });
    const setup = setupRecords(world, (name) => names.has(name));
    for (const [object, records] of Object.entries(setup)) await this.#insert(object, records);
    await this.#change({
      metadata: (draft) => draftTerritoryRules(draft, world, (territory) => names.modelOf(territory)),
      rules: Object.entries(world.rules ?? {}).map(([fullName, rule]) => {
        const [object, name] = fullName.split('.');
        return {
          object,
          name,
          definition: rule && ruleDefinition(fullName, rule, (text) => names.target(text)),
        };
      }),
    });
    for (const [object, records] of Object.entries(world.records ?? {})) await this.#insert(object, records);
    const shares = {};
    for (const share of world.shares ?? []) {
      const [object, values] = shareRecord(names, share);
      shares[object] = { ...shares[object], [shareName(share)]: values };
    }
    for (const [object, records] of Object.entries(shares)) await this.#insert(object, records);
    // Last, because an inactive user can be given nothing.
    const inactive = Object.keys(world.users).filter((name) => world.users[name].active === false);
    await this.#save(
      'update',
      'User',
      inactive.map((name) => ({ Id: this.id(name), IsActive: false })),
    );
  }

  /** Waits until no job is left. */
  async settle() {
    const session = await this.admin.session();
    for (;;) {
      const job = (await listJobs(session, { first: 100 })).findLast((job) => !isFinished(job));
      if (!job) break;
      const { state, error } = await awaitJob(session, job.id, { help: true });
      if (state === 'Failed') throw new Error(`a job failed: ${error}`);
    }
    this.names.org = await this.engine.currentOrg();
  }

  /** The objects whose share tables differ from a rebuild. */
  async differences() {
    const reports = await verifySharing(await this.admin.session());
    return reports.filter(({ missing, extra }) => missing + extra > 0);
  }

  async close() {
    await Promise.all([this.engine, ...this.#gateways].map((engine) => engine.close()));
    await dropDatabase(this.url);
  }

  async #change(edit) {
    await changeOrg(await this.admin.session(), () => edit);
    await this.settle();
  }

  /** Saves records together, but starts a new batch at one that names an earlier one. */
  async #insert(object: string, records: Named<Fields>) {
    const { fields } = this.names.org.objects.get(object);
    let batch = new Map();
    const flush = async () => {
      const ids = await this.#save('insert', object, [...batch.values()]);
      for (const [index, name] of [...batch.keys()].entries()) this.names.add(name, object, ids[index]);
      batch = new Map();
    };
    for (const [name, values] of Object.entries(records)) {
      const waits = ([field, value]) => batch.has(value) && fields.get(field)?.referenceTo.includes(object);
      if (Object.entries(values).some(waits) || batch.size === this.engine.settings.maxBatchSize)
        await flush();
      batch.set(name, this.names.newRecord(object, name, values));
    }
    await flush();
  }

  async #save(operation: 'insert' | 'update', object: string, inputs: object[]) {
    if (inputs.length === 0) return [];
    // The core takes numbers as decimal strings.
    const records = JSON.parse(
      JSON.stringify(inputs, (_, value) => (typeof value === 'number' ? String(value) : value)),
    );
    const results = await save(await this.admin.session(), { operation, object, records, allOrNone: false });
    const refused = results.findIndex(({ success }) => !success);
    if (refused >= 0) {
      throw new Error(`${object} ${JSON.stringify(records[refused])}: ${results[refused].errors[0].message}`);
    }
    this.names.org = await this.engine.currentOrg();
    return results.map(({ id }) => id);
  }
}

/** Makes a fault in the background fail the run. */
function rethrow(error: unknown) {
  process.nextTick(() => {
    throw error;
  });
}
