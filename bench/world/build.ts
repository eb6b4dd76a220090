import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import postgres from 'postgres';
import { Engine } from '../../src/records/engine.ts';
import { adminSession } from '../../src/records/session.ts';
import { FORMAT } from '../../src/store/migrate.ts';
import { runCommand } from '../processes.ts';
import { timeCopy } from './copy.ts';
import { createOrg } from './org.ts';
import { writeRecords } from './records.ts';

export interface World {
  readonly url: string;
  readonly size: number;
  /** What `rowcause load` took for the opportunities, and COPY for the same rows. */
  readonly load: { seconds: number; megabytes: number; copySeconds?: number };
}

/** The world of `size` opportunities on a server. It is built by the ordinary commands, and kept for the next run. */
export async function openWorld(
  serverUrl: string,
  size: number,
  { keep, withCopy }: { keep: boolean; withCopy: boolean },
): Promise<World> {
  const name = `bench_${FORMAT}_${size}`;
  const url = Object.assign(new URL(serverUrl), { pathname: `/${name}` }).href;
  const server = postgres(serverUrl, { max: 1, onnotice: () => {} });
  try {
    const [kept] =
      await server`select shobj_description(oid, 'pg_database') as note from pg_database where datname = ${name}`;
    if (kept?.note && keep) {
      const load: World['load'] = JSON.parse(kept.note);
      if (!withCopy || load.copySeconds !== undefined) return { url, size, load };
      console.error('The kept world has no copy for `copy` and `update`, so it is built again.');
    }
    await server`drop database if exists ${server(name)} with (force)`;
    await server`create database ${server(name)}`;
    const load = await fill(url, size, withCopy);
    await server.unsafe(`comment on database ${name} is '${JSON.stringify(load)}'`);
    return { url, size, load };
  } finally {
    await server.end();
  }
}

async function fill(url: string, size: number, withCopy: boolean): Promise<World['load']> {
  const engine = await Engine.open(url);
  const folder = mkdtempSync(join(tmpdir(), 'rowcause-bench-'));
  try {
    await createOrg(await adminSession(engine));
    await writeRecords(folder, size);
    const loadFile = async (object: string) => {
      const took = await runCommand(['load', join(folder, `${object}.csv`)], url);
      console.error(`Loaded ${object} in ${took.seconds.toFixed(1)} s`);
      return took;
    };
    await loadFile('Account');
    const load = await loadFile('Opportunity');
    const copySeconds = withCopy ? await timeCopy(engine.db.$client, folder) : undefined;
    await loadFile('OpportunityShare');
    await engine.db.$client`vacuum analyze`;
    await engine.db.$client`checkpoint`;
    return { ...load, copySeconds };
  } finally {
    rmSync(folder, { recursive: true });
    await engine.close();
  }
}
