import { expect, test } from 'vitest';
import { inBrowser, openPage, textOf } from '../support/browser.ts';
import { createDatabase } from '../support/database.ts';
import { startGateway } from '../support/process.ts';

inBrowser('GraphiQL', () => {
  test("it needs no other host, and runs the example's query as any user", async () => {
    const gateway = await startGateway({ database: await createDatabase() }, ['--demo']);
    const [link] = await gateway.printed(/\S+\/graphql#token=\S+/);
    const page = await openPage(link);
    await page.getByLabel('Run as').selectOption('Run as lena@example.com');
    await textOf(page.locator('.graphiql-query-editor')).toContain('WhatCanISee');
    await page.getByRole('button', { name: /^Execute query/ }).click();
    await textOf(page.locator('.graphiql-response')).toContain('"Name": "Lena Hartwig"');
    expect(page.url()).not.toContain('token=');
  });
});
