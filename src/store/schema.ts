import { sql } from 'drizzle-orm';
import {
  bigint,
  boolean,
  customType,
  doublePrecision,
  index,
  integer,
  jsonb,
  pgSchema,
  primaryKey,
  text,
  timestamp,
  uuid,
} from 'drizzle-orm/pg-core';
import { JOB_KINDS, JOB_STATES } from '../model/job.ts';
import type { ComponentKind, Components } from '../model/metadata.ts';

/** The fixed tables. */
export const fixed = pgSchema('rowcause');
/** One table for each sObject, made by `deploy`. */
export const records = pgSchema('rowcause_record');
/** One share table for each sObject that has an owner. */
export const shares = pgSchema('rowcause_share');

const xid8 = customType<{ data: string }>({ dataType: () => 'xid8' });
const instant = (name: string) => timestamp(name, { withTimezone: true });

/** One row. Whoever changes the org locks it, and raises its version. */
export const orgState = fixed.table('org', {
  only: boolean('only').primaryKey().default(true),
  format: integer('format').notNull(),
  secret: text('secret').notNull(),
  version: integer('version').notNull().default(0),
  partVersions: jsonb('part_versions').$type<Record<string, number>>().notNull().default({}),
  lastCriteria: integer('last_criteria').notNull().default(0),
});

export const components = fixed.table(
  'component',
  {
    kind: text('kind').$type<ComponentKind>().notNull(),
    name: text('name').notNull(),
    definition: jsonb('definition').$type<Components[ComponentKind]>().notNull(),
  },
  (table) => [primaryKey({ columns: [table.kind, table.name] })],
);

/** The prefixes that an object's loaded Ids have had, besides its own. */
export const idPrefixes = fixed.table(
  'id_prefix',
  { prefix: text('prefix').notNull(), object: text('object').notNull() },
  (table) => [primaryKey({ columns: [table.prefix, table.object] })],
);

/**
 * What each transaction touched, for gateways to patch their sets by. It holds no values. It needs no key, so its
 * migration makes the whole row its replica identity: a published table without one cannot be deleted from.
 */
export const changeLog = fixed.table(
  'change_log',
  {
    xid: xid8('xid').notNull().default(sql`pg_current_xact_id()`),
    object: text('object').notNull(),
    size: integer('size').notNull(),
    records: integer('records').array().notNull(),
    /** For share rows, the key that goes with each record. Null when the records themselves changed. */
    keys: integer('keys').array(),
    /** The fields that an update changed. Null for an insert or a delete. */
    fields: text('fields').array(),
  },
  (table) => [index('change_log_xid').on(table.xid)],
);

/** One row: how often the log has been pruned, and what the next pruning may delete. */
export const pruning = fixed.table('pruning', {
  only: boolean('only').primaryKey().default(true),
  generation: integer('generation').notNull().default(0),
  snapshot: text('snapshot').notNull().default(sql`pg_current_snapshot()::text`),
  at: instant('at').notNull().defaultNow(),
});

export const jobs = fixed.table(
  'job',
  {
    id: uuid('id').primaryKey().defaultRandom(),
    number: integer('number').generatedAlwaysAsIdentity(),
    kind: text('kind', { enum: JOB_KINDS }).notNull(),
    state: text('state', { enum: JOB_STATES }).notNull().default('Queued'),
    description: text('description').notNull(),
    objects: text('objects').array().notNull(),
    /** For a sweep, the criteria keys to delete. */
    keys: integer('keys').array().notNull().default([]),
    /** The write transactions that it lets finish before it starts, by `virtualtransaction`. */
    awaitedWriters: text('awaited_writers').array(),
    /** Where the next batch starts. */
    objectIndex: integer('object_index').notNull().default(0),
    nextSeq: integer('next_seq').notNull().default(0),
    progress: doublePrecision('progress').notNull().default(0),
    rowsAdded: bigint('rows_added', { mode: 'number' }).notNull().default(0),
    rowsRemoved: bigint('rows_removed', { mode: 'number' }).notNull().default(0),
    error: text('error'),
    createdBy: text('created_by').notNull(),
    createdAt: instant('created_at').notNull().defaultNow(),
    startedAt: instant('started_at'),
    finishedAt: instant('finished_at'),
  },
  (table) => [
    index('job_number').on(table.number),
    index('job_unfinished').on(table.number).where(sql`state in ('Queued', 'Running')`),
  ],
);

export const setupAudit = fixed.table(
  'setup_audit',
  {
    id: bigint('id', { mode: 'number' }).primaryKey().generatedAlwaysAsIdentity(),
    at: instant('at').notNull().defaultNow(),
    /** A Username. */
    actor: text('actor').notNull(),
    action: text('action').notNull(),
    /** A kind of component, or a setup object. */
    kind: text('kind').notNull(),
    name: text('name').notNull(),
    before: jsonb('before'),
    after: jsonb('after'),
  },
  (table) => [index('setup_audit_subject').on(table.kind, table.name), index('setup_audit_at').on(table.at)],
);
