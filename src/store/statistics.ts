import { sql } from 'drizzle-orm';
import type { JobState } from '../model/job.ts';
import { type Db, queryOne } from './database.ts';
import { changeLog, jobs, shares } from './schema.ts';

export interface Statistics {
  readonly changeLogEntries: number;
  readonly jobs: Partial<Record<JobState, number>>;
  /** By table. PostgreSQL's running estimate, since counting would read every row. */
  readonly shareRows: Record<string, number>;
}

export function readStatistics(db: Db): Promise<Statistics> {
  return queryOne(
    db,
    sql`select
          (select count(*)::int from ${changeLog}) as "changeLogEntries",
          (select coalesce(json_object_agg(state, count), '{}')
           from (select state, count(*) from ${jobs} group by state) states) as jobs,
          (select coalesce(json_object_agg(relname, pg_stat_get_live_tuples(oid)), '{}') from pg_class
           where relnamespace = ${shares.schemaName}::regnamespace and relkind = 'r') as "shareRows"`,
  );
}
