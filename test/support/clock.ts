import type { TestOrg } from './org.ts';

/** Makes `now()` stand still for the gateways that are opened after this, and gives a function that sets it. */
export async function stopClock(org: TestOrg) {
  await org.sql.unsafe(`
    create schema clock;
    create table clock.dial as select now() as time;
    create function clock.now() returns timestamptz stable language sql as 'table clock.dial';
    alter database ${new URL(org.url).pathname.slice(1)} set search_path = clock, pg_catalog`);
  return (time: string) => org.sql`update clock.dial set time = ${time}`;
}
