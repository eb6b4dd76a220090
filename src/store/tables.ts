import { hash } from 'node:crypto';
import { type SQL, sql } from 'drizzle-orm';
import type { Slot } from '../model/level.ts';
import type { Storage } from '../model/object.ts';

const MAX_IDENTIFIER = 63;

/** An API name as PostgreSQL can hold it: itself, or if it is too long, its start and a hash. */
export function shorten(name: string): string {
  return name.length <= MAX_IDENTIFIER
    ? name
    : `${name.slice(0, MAX_IDENTIFIER - 13)}_${hash('sha256', name).slice(0, 12)}`;
}

function quoted(name: string): string {
  return `"${shorten(name).replaceAll('"', '""')}"`;
}

export function identifier(name: string): SQL {
  return sql.raw(quoted(name));
}

export function recordTable(object: string): SQL {
  return sql.raw(`rowcause_record.${quoted(object)}`);
}

export function shareTable(object: string): SQL {
  return sql.raw(`rowcause_share.${quoted(object)}`);
}

/** The sequence behind an AutoNumber field. */
export function counterName(object: string, field: string): string {
  return `rowcause_record.${quoted(`${object}.${field}`)}`;
}

export function column(alias: string, field: string): SQL {
  return sql.raw(`${alias}.${quoted(field)}`);
}

/** As `format_type` spells them. */
export const SQL_TYPES: Readonly<Record<Storage, string>> = {
  id: 'text',
  text: 'text',
  number: 'numeric',
  boolean: 'boolean',
  date: 'date',
  datetime: 'timestamp(3) with time zone',
  time: 'time(3) without time zone',
};

export function sqlType(storage: Storage): SQL {
  return sql.raw(SQL_TYPES[storage]);
}

const LEVEL_COLUMNS: Readonly<Record<Slot, string>> = {
  own: 'level',
  Contact: 'contact_level',
  Case: 'case_level',
  Opportunity: 'opportunity_level',
};

/** The level that the share row `s` has in a slot. */
export function levelColumn(slot: Slot): SQL {
  return sql.raw(`s.${LEVEL_COLUMNS[slot]}`);
}

export const SHARE_COLUMNS = sql.raw(
  'record, child, key, cause, level, contact_level, case_level, opportunity_level, expires_at',
);

/** Whether the share row `s` still holds. An expiry writes nothing, so every reader asks. */
export const LIVE = sql.raw('(s.expires_at is null or s.expires_at > now())');
