import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import postgres from 'postgres';
import { onTestFinished } from 'vitest';
import { createEmptyDatabase } from '../support/database.ts';
import { TestOrg } from '../support/org.ts';

export const unzip = (file: URL) => gunzipSync(readFileSync(file)).toString();

export async function run(url: string, statements: string) {
  const sql = postgres(url, { max: 1, onnotice: () => {} });
  try {
    return await sql.unsafe(statements);
  } finally {
    await sql.end();
  }
}

/** Restores a dump, runs some more statements on it, and opens it, with no worker, until the test ends. */
export async function openDump(file: URL, more = '') {
  const url = await createEmptyDatabase();
  await run(url, `${unzip(file)}\n${more}`);
  const org = await TestOrg.open(url, {});
  onTestFinished(() => org.close());
  return org;
}
