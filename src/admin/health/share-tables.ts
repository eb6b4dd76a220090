import { sql } from 'drizzle-orm';
import type { SObject } from '../../model/object.ts';
import { CAUSES, causesOf } from '../../model/share.ts';
import { query, queryOne } from '../../store/database.ts';
import { recordTable, shareTable } from '../../store/tables.ts';
import type { Snapshot } from '../needs.ts';
import { count } from '../words.ts';
import type { Finding, Thresholds } from './finding.ts';

export interface CauseCount {
  readonly cause: string;
  readonly rows: number;
}

export interface Growth {
  readonly since: Date;
  /** Those of the records that were created since then. */
  readonly rows: number;
}

export interface ShareTableSize {
  readonly object: string;
  readonly records: number;
  readonly rows: number;
  /** With its indexes. */
  readonly bytes: number;
  /** Largest first. */
  readonly causes: readonly CauseCount[];
  readonly growth: Growth;
}

const GROWTH_DAYS = 30;
const DAY_MS = 86_400_000;

export async function measureShareTable({ db }: Snapshot, object: SObject): Promise<ShareTableSize> {
  const table = shareTable(object.name);
  const since = new Date(Date.now() - GROWTH_DAYS * DAY_MS);
  const byCause = await query<{ code: number; rows: number; recent: number }>(
    db,
    sql`select s.cause as code, count(*)::float8 as rows, count(r.seq)::float8 as recent
        from ${table} s left join ${recordTable(object.name)} r
          on r.seq = s.record and r."CreatedDate" >= ${since.toISOString()}::timestamptz
        group by 1 order by 2 desc, 1`,
  );
  const { bytes } = await queryOne<{ bytes: number }>(
    db,
    sql`select coalesce((select pg_total_relation_size(tableoid) from ${table} limit 1), 0)::float8 as bytes`,
  );
  const names = new Map([...causesOf(object)].map(([name, code]) => [code, name]));
  return {
    object: object.name,
    records: byCause.find(({ code }) => code === CAUSES.Owner)?.rows ?? 0,
    rows: byCause.reduce((sum, { rows }) => sum + rows, 0),
    bytes,
    causes: byCause.map(({ code, rows }) => ({ cause: names.get(code) ?? String(code), rows })),
    growth: { since, rows: byCause.reduce((sum, { recent }) => sum + recent, 0) },
  };
}

const ADVICE: Readonly<Record<string, string>> = {
  Owner: 'Each record has one such row, so this is the data growing: check that the disk will hold it.',
  Rule: 'Each criteria rule stores a row for each match. Merge rules with equal criteria by sharing with one group, or use owner-based rules, which store none.',
  ImplicitParent:
    "An account has a row for each share row of its children, so look at those objects' rules and shares.",
};

/** A large table that has more than doubled. */
export function findShareGrowth(size: ShareTableSize, { shareRows }: Thresholds): Finding[] {
  const { object, rows, growth, causes } = size;
  const [largest] = causes;
  if (!largest || rows <= shareRows || growth.rows * 2 <= rows) return [];
  return [
    {
      kind: 'ShareGrowth',
      severity: 'Notice',
      object,
      subject: object,
      message: `${count(growth.rows)} of the ${count(rows)} share rows of ${object} came with records of the last ${GROWTH_DAYS} days. The largest cause is ${largest.cause}.`,
      advice:
        ADVICE[largest.cause] ??
        'Share with groups rather than with each user, and give shares an ExpiresAt.',
    },
  ];
}
