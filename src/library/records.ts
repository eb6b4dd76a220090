import { sql } from 'drizzle-orm';
import { z } from 'zod';
import type { Scope } from '../access/scope.ts';
import { RowcauseError } from '../model/errors.ts';
import { countRecords } from '../records/read/aggregate.ts';
import { recordAccess } from '../records/read/by-id.ts';
import { accessOf } from '../records/read/record-access.ts';
import { type SaveRequest, save } from '../records/save.ts';
import type { Session } from '../records/session.ts';
import { isStaleCondition, visibleSql } from '../records/visible-sql.ts';
import { checked, IDS } from './arguments.ts';
import { parseOptions } from './parse-options.ts';
import { createReader } from './reader.ts';
import type { RecordInput, Records, SaveOptions, Visible } from './types/records.ts';

const LEVEL = z.enum(['Read', 'Edit', 'All']).default('Read');
const INPUTS = z.array(z.record(z.string(), z.unknown()));
const SAVE_OPTIONS = z.strictObject({ allOrNone: z.boolean().default(true) });
const MAX_TRIES = 10;

/** Runs one call. It is how `close()` knows of calls that are no part of a request. */
type Run = <T>(work: () => Promise<T>) => Promise<T>;

export function recordsFor(
  session: Session | undefined,
  run: Run = (work) => work(),
  defaultScope: Scope = 'SCOPING_RULE',
): Records {
  if (!session) return NO_RECORDS;
  // The application may keep this for days, and write by other ways meanwhile.
  const fresh: Run = (work) => run(() => session.refresh().then(work));
  const write = (request: () => SaveRequest) => run(async () => save(session, request()));
  const call = (object: string, options: SaveOptions = {}) => ({
    object,
    ...checked('options', SAVE_OPTIONS, options),
  });
  const batch = (object: string, records: readonly RecordInput[], options?: SaveOptions) => ({
    ...call(object, options),
    records: checked('records', INPUTS, records),
  });
  const { id, username } = session.viewer.user;

  return {
    ...createReader((work) => fresh(() => session.read(work)), defaultScope),
    user: { Id: id, Username: username },
    count: (object, options = {}) =>
      fresh(() => countRecords(session, parseOptions(session.viewer, object, options, defaultScope))),
    access: (ids) => fresh(() => recordAccess(session, checked('ids', IDS, ids))),
    insert: (...args) => write(() => ({ ...batch(...args), operation: 'insert' })),
    update: (...args) => write(() => ({ ...batch(...args), operation: 'update' })),
    upsert: (object, externalIdField, records, options) =>
      write(() => ({ ...batch(object, records, options), operation: 'upsert', externalIdField })),
    delete: (object, ids, options) =>
      write(() => ({ ...call(object, options), operation: 'delete', ids: checked('ids', IDS, ids) })),
    withVisible: (query) => run(() => withVisible(session, query)),
  };
}

async function withVisible<T>(session: Session, query: (visible: Visible) => PromiseLike<T>): Promise<T> {
  for (let tries = 0; tries < MAX_TRIES; tries++) {
    await session.refresh();
    try {
      return await query((object, id, level) =>
        visibleSql(session.viewer, object, id, checked('level', LEVEL, level)),
      );
    } catch (error) {
      if (!isStaleCondition(error)) throw error;
    }
  }
  throw new RowcauseError(
    'UNAVAILABLE',
    `The query saw another version of the org than its conditions ${MAX_TRIES} times. Build them, and begin any transaction, inside the callback`,
  );
}

async function refuseWrite(): Promise<never> {
  throw new RowcauseError('UNAUTHENTICATED', 'Sign in first: send Authorization: Bearer TOKEN');
}

const NO_RECORDS: Records = {
  user: null,
  get: async () => null,
  list: async () => ({
    nodes: [],
    pageInfo: { hasNextPage: false, hasPreviousPage: false, startCursor: undefined, endCursor: undefined },
  }),
  all: async () => [],
  count: async () => 0,
  access: async (ids) => ids.map((id) => accessOf(id)),
  insert: refuseWrite,
  update: refuseWrite,
  upsert: refuseWrite,
  delete: refuseWrite,
  withVisible: async (query) => query(() => sql`false`),
};
