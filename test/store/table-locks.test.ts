import postgres from 'postgres';
import { expect, onTestFinished, test } from 'vitest';
import { endOrBlock } from '../support/interleave.ts';
import { createOrg } from '../support/org.ts';

const NEW_FIELDS = {
  objects: { Account: { fields: { Tier__c: 'Text' } }, Case: { fields: { Tier__c: 'Text' } } },
};

/** An org in which someone has begun to read the cases, and goes on until `finish`. */
async function orgBeingDumped() {
  const org = await createOrg({
    users: { ann: null },
    records: { Account: { acme: {} }, Case: { fire: {} }, Lead: { tip: {} } },
  });
  const reader = postgres(org.url, { max: 1, connection: { application_name: 'pg_dump' } });
  const finish = () => reader.end({ timeout: 0 });
  onTestFinished(finish);
  await reader`begin`;
  const [{ pid }] = await reader`select pg_backend_pid() as pid from rowcause_record."Case"`;
  return { org, pid, finish };
}

test('a deploy lets reads pass while it waits for a long reader, and goes on when that has ended', async () => {
  const { org, finish } = await orgBeingDumped();
  const { admin } = await org.gateway({ poolSize: 2, maxPoolWaitMs: 5000 });
  const deploying = org.add(NEW_FIELDS);
  expect(await endOrBlock(org, deploying)).toBe('blocked');

  const lists = ['Case', 'Case', 'Account', 'Lead'].map((object) => admin.sees(object));
  expect(await Promise.all(lists)).toEqual([['fire'], ['fire'], ['acme'], ['tip']]);
  await finish();
  await deploying;
  expect(await admin.update('fire', { Tier__c: 'Gold' })).toBe('ok');
});

test('between its tries it has no lock, so writes that need the org pass too', async () => {
  const { org, finish } = await orgBeingDumped();
  const { admin } = await org.gateway({ poolSize: 2 });
  const deploying = org.add(NEW_FIELDS);
  expect(await endOrBlock(org, deploying)).toBe('blocked');

  // Had they waited until the deploy gave up, it would not succeed below.
  const writes = ['a', 'b', 'c'].map((Title) => admin.update('ann', { Title }));
  expect(await Promise.all([...writes, admin.sees('Lead')])).toEqual(['ok', 'ok', 'ok', ['tip']]);
  await finish();
  await deploying;
  expect(await admin.update('fire', { Tier__c: 'Gold' })).toBe('ok');
});

test('in the end it gives up, names the reader, and has changed nothing', async () => {
  const { org, pid } = await orgBeingDumped();
  await expect(org.add(NEW_FIELDS)).rejects.toMatchObject({
    code: 'UNAVAILABLE',
    message: `The tables cannot be altered now, so nothing was changed: PostgreSQL's process ${pid} (pg_dump) has been using Case. Try again when that has ended`,
  });
  expect(await org.sql`select from pg_attribute where attname = 'Tier__c'`).toHaveLength(0);
});
