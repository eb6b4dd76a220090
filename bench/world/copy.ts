import { createReadStream, createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type postgres from 'postgres';
import { millisecondsOf } from '../statistics.ts';

/** What loading the opportunities wrote, by the name of its copy. */
const WRITTEN = {
  records: ['rowcause_record."Opportunity"', 'true'],
  shares: ['rowcause_share."Opportunity"', 'true'],
  account_shares: ['rowcause_share."Account"', 'child > 0'],
};

/** The seconds that COPY takes to put the same rows, in the same order, into tables with the same indexes. */
export async function timeCopy(sql: postgres.Sql, folder: string): Promise<number> {
  let milliseconds = 0;
  await sql`create schema bench_copy`;
  for (const [name, [table, condition]] of Object.entries(WRITTEN)) {
    const file = join(folder, name);
    await sql.unsafe(`create table bench_copy.${name} (like ${table} including indexes)`);
    await pipeline(
      await sql.unsafe(`copy (select * from ${table} where ${condition}) to stdout`).readable(),
      createWriteStream(file),
    );
    milliseconds += await millisecondsOf(async () => {
      await pipeline(
        createReadStream(file),
        await sql.unsafe(`copy bench_copy.${name} from stdin`).writable(),
      );
      await sql`select`;
    });
  }
  await sql`drop table bench_copy.shares, bench_copy.account_shares`;
  return milliseconds / 1000;
}
