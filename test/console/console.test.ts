import type { Locator, Page } from 'playwright-core';
import { beforeAll, describe, expect, test } from 'vitest';
import { eventually, inBrowser, openPage, textOf } from '../support/browser.ts';
import { createDatabase } from '../support/database.ts';
import { startGateway, tokenFor } from '../support/process.ts';

const MARKUP = '<img src=x onerror=alert(1)>';

let gateway: Awaited<ReturnType<typeof startGateway>>;
let link: string;

beforeAll(async () => {
  gateway = await startGateway({ database: await createDatabase() }, ['--demo']);
  [link] = await gateway.printed(/\S+\/console#token=\S+/);
});

async function asAdmin(query: string, variables?: object) {
  const { data, errors } = await gateway.graphql('admin', query, variables);
  expect(errors).toBeUndefined();
  return data;
}

async function insert(object: string, records: object[]) {
  const mutation = `mutation ($records: [${object}_Insert!]!) { rows: insert${object}(records: $records) { id errors { message } } }`;
  const { rows } = await asAdmin(mutation, { records });
  expect(rows.flatMap(({ errors }) => errors)).toEqual([]);
  return rows.map(({ id }) => id);
}

describe('the files', () => {
  test('come with a policy that allows no inline script and no other host', async () => {
    const { headers, status } = await fetch(`${gateway.url}/console`);
    const sources = headers.get('content-security-policy').match(/(?<= )(?!\w+-)[^ ;]+/g);
    expect(status).toBe(200);
    expect(headers.get('content-security-policy')).toContain("default-src 'none'; script-src 'self';");
    expect(new Set(sources)).toEqual(new Set(["'none'", "'self'", "'script'"]));
  });

  test('are sent again only when they have changed', async () => {
    const url = `${gateway.url}/console/main.js`;
    const statusWith = async (etag: string) =>
      (await fetch(url, { headers: { 'if-none-match': etag } })).status;
    const { headers } = await fetch(url);
    expect([await statusWith(headers.get('etag')), await statusWith('"old"')]).toEqual([304, 200]);
  });

  test('are all that is served', async () => {
    expect((await fetch(`${gateway.url}/console/`)).url).toBe(`${gateway.url}/console`);
    expect((await fetch(`${gateway.url}/console/..%2Fcli%2Fmain.js`)).status).toBe(404);
    expect((await fetch(`${gateway.url}/console`, { method: 'POST' })).status).toBe(405);
  });
});

/** Each row as its cells, with a bar between them. */
const rowsOf = (page: Page, name: string) =>
  eventually(async () => {
    const rows = await page.getByRole('table', { name, exact: true }).locator('tbody tr').allInnerTexts();
    return rows.map((row) =>
      row
        .split('\t')
        .map((cell) => cell.trim().replace(/\s+/g, ' '))
        .join(' | '),
    );
  });

const follow = (page: Page, name: string) => page.getByRole('link', { name, exact: true }).click();
const press = (page: Page | Locator, name: string) => page.getByRole('button', { name, exact: true }).click();

/** By keyboard, and without waiting for the options. */
async function pick(page: Page, name: string, text: string) {
  const box = page.getByRole('combobox', { name, exact: true });
  await box.fill(text);
  await box.press('Enter');
  await eventually(() => box.getAttribute('aria-expanded')).toBe('false');
}

async function openConsole(place: string) {
  const page = await openPage(link);
  await page.goto(`${gateway.url}/console#/${place}`);
  return page;
}

inBrowser('the console', () => {
  test("nothing shows without an administrator's token", async () => {
    const page = await openPage(`${gateway.url}/console#/roles`);
    await textOf(page.locator('body')).toMatch(/^Rowcause Sign in .* rowcause token admin Token Sign in$/);
    const asked = await page.evaluate(() => performance.getEntriesByType('resource').map(({ name }) => name));
    expect(asked.filter((url) => url.includes('graphql'))).toEqual([]);

    async function signIn(token: string) {
      await page.getByLabel('Token').fill(token);
      await press(page, 'Sign in');
    }
    await signIn('ключ');
    await textOf(page.getByRole('alert')).toContain('That is not a token');
    await signIn(await tokenFor('nobody'));
    await textOf(page.getByRole('alert')).toBe('The token names no active user');
    await signIn(await tokenFor('lena@example.com'));
    await textOf(page.getByRole('alert')).toBe("That token is not an administrator's.");
    await signIn(await tokenFor('admin'));
    await textOf(page.getByRole('heading', { level: 1 })).toBe('Roles');

    await press(page, 'Sign out');
    await page.reload();
    await textOf(page.getByRole('heading', { level: 1 })).toBe('Sign in');
  });

  test('Lena of Legal sees more deals once a rule has been previewed and saved', async () => {
    await insert('Opportunity', [{ Name: MARKUP, Amount: 5_000_000 }]);
    const page = await openPage(link);
    await pick(page, 'User', 'lena');
    expect(page.url()).toBe(`${gateway.url}/console#/view-as?user=lena%40example.com`);
    await rowsOf(page, 'Records by object').toContain('Opportunity | Private | 4 of 13 | ');

    await pick(page, 'Object', 'oppo');
    const largeDeals = [
      'Chicago warehouse | 2,400,000 | Amy Calloway | Edit',
      'Fleet renewal | 1,250,000 | Ben Okoro | Edit',
      'Nagoya plant | 1,800,000 | Kenji Morita | Edit',
      `${MARKUP} | 5,000,000 | Administrator | Edit`,
    ];
    await rowsOf(page, 'Records').toEqual(largeDeals);
    const asLena = page.url();

    await follow(page, MARKUP);
    const panel = page.getByRole('complementary', { name: MARKUP });
    await eventually(() => panel.locator('li b').allInnerTexts()).toEqual([
      'Lena Hartwig',
      'Legal',
      'Opportunity.Large_Deals_To_Legal',
      MARKUP,
    ]);
    await textOf(panel).toContain('Amount is more than 1000000 · it is 5000000');
    await panel.getByLabel('Who can see it').check();
    await rowsOf(page, 'Who can see it').toContainEqual(expect.stringMatching(/^Grace Whitlock .* \| Edit$/));
    expect(await page.locator('main img').count()).toBe(0);

    await page.getByLabel('With hidden').check();
    await page.getByLabel('Search by name or Id').fill('toronto');
    await rowsOf(page, 'Records').toEqual([
      expect.stringMatching(/^Toronto hub \| 1,000,000 \| .* \| None$/),
    ]);
    await follow(page, 'Toronto hub');
    await textOf(page.getByRole('complementary')).toMatch(
      /Nearest misses .* is more than 1000000 · it is 1000000/,
    );

    await follow(page, 'Sharing rules');
    await follow(page, 'New rule');
    await page.getByLabel('Label').fill('Deals of 1 million');
    await pick(page, 'Field', 'amount');
    await page.getByLabel('Value').fill('a lot');
    await pick(page, 'Which', 'legal');
    await press(page, 'Preview');
    await textOf(page.getByRole('alert')).toContain('Amount is compared with "a lot"');

    await page.getByLabel('Value').fill('1000000');
    await press(page, 'Preview');
    const preview = page.getByRole('region', { name: 'What would change' });
    await textOf(preview).toMatch(
      /Gained on Opportunity None Read 2 users .*Lena Hartwig.* 1 record Toronto hub/,
    );
    expect((await asAdmin('{ sharingRules(object: "Opportunity") { name } }')).sharingRules).toHaveLength(1);

    // What is saved is always what was previewed.
    await page.getByLabel('Access').selectOption('Edit');
    await textOf(preview).not.toContain('Save rule');
    await press(page, 'Preview');
    await textOf(preview).toContain('Gained on Opportunity None Edit');
    await press(page, 'Save rule');
    await textOf(page.locator('.notice')).toMatch(
      /Deals_of_1_million is in force. Share rows: \d+ added.* Completed/,
    );
    await rowsOf(page, 'Sharing rules').toContain(
      'Deals of 1 million Amount equals 1000000 | Legal Role | Edit | In force | DeactivateDelete',
    );

    await page.goto(asLena);
    await rowsOf(page, 'Records').toContainEqual(expect.stringMatching(/^Toronto hub .* Edit$/));
    await textOf(page.locator('.level-counts')).toBe('Lena Hartwig can see 5 records Read 0 Edit 5 All 0');

    await follow(page, 'Sharing rules');
    await press(page, 'Delete Deals of 1 million');
    await textOf(page.getByRole('dialog')).toContain('Lost on Opportunity Edit None 2 users');
    await press(page.getByRole('dialog'), 'Delete');
    await rowsOf(page, 'Sharing rules').toHaveLength(1);
    await page.goto(asLena);
    await rowsOf(page, 'Records').toEqual(largeDeals);
  });

  test('an edit changes only what was edited, and the audit trail shows it', async () => {
    const page = await openConsole('rules?object=Case');
    await follow(page, 'APAC high priority');
    await page.getByLabel('Access').selectOption('Read');
    await press(page, 'Preview');
    await press(page, 'Save rule');
    await textOf(page.locator('.notice')).toBe('The change to APAC_High_Priority is in force.');

    await follow(page, 'Audit trail');
    await page.getByLabel('Action').fill('update');
    await page.getByLabel('Name').fill('case.apac_high_priority');
    await press(page, 'Filter');
    await rowsOf(page, 'Audit trail').toHaveLength(1);
    await follow(page, 'Case.APAC_High_Priority');
    await rowsOf(page, 'Changes').toEqual(['accessLevel | Edit Read']);
  });

  test('the audit trail hides what View as leaves in it, until that is asked for', async () => {
    const page = await openConsole('view-as?user=lena@example.com&object=Opportunity');
    await rowsOf(page, 'Records').not.toHaveLength(0);
    await follow(page, 'Audit trail');
    await rowsOf(page, 'Audit trail').toHaveLength(25);
    await rowsOf(page, 'Audit trail').not.toContainEqual(expect.stringMatching(/run as/i));

    await page.getByLabel('Action').fill('runAs');
    await press(page, 'Filter');
    await rowsOf(page, 'Audit trail').toContainEqual(expect.stringMatching(/run as/i));
  });

  test('long lists come a page at a time, and the tree a branch at a time', async () => {
    const numbers = Array.from({ length: 60 }, (_, index) => index + 10);
    const [top] = await insert('UserRole', [{ Name: 'Shops' }]);
    const [first] = await insert(
      'UserRole',
      numbers.map((n) => ({ Name: `Shop ${n}`, ParentRoleId: top })),
    );
    await insert(
      'User',
      numbers.map((n) => ({ Username: `c${n}`, LastName: `Clerk ${n}`, UserRoleId: first })),
    );

    const page = await openConsole('roles');
    const shops = () => page.getByRole('link', { name: /^Shop \d/ }).count();
    await page.getByRole('link', { name: 'Shops' }).focus();
    expect(await shops()).toBe(0);
    await page.keyboard.press('ArrowRight');
    await eventually(shops).toBe(50);
    await press(page, 'Show more');
    await eventually(shops).toBe(60);

    await page.getByRole('link', { name: 'Shops' }).press('ArrowDown');
    await page.keyboard.press('Enter');
    const pager = page.getByRole('navigation', { name: 'Pages of Users' });
    await textOf(pager).toContain('1–25 of 60');
    await press(pager, 'Next');
    await rowsOf(page, 'Users').toContain('Clerk 35 c35 | ');
    await textOf(pager).toContain('26–50 of 60');
    await page.keyboard.press('Escape');
    await eventually(() => pager.count()).toBe(0);

    await page.getByLabel('Search roles').fill('p 69');
    await rowsOf(page, 'Roles').toEqual(['Shop 69 | Shops | 0']);
    await page.getByLabel('Search roles').fill('%');
    await textOf(page.locator('main')).toContain('No role matches');
  });

  test('groups, health and jobs show the org, and a failure can be tried again', async () => {
    const page = await openConsole('groups');
    await follow(page, 'Atlas Team');
    await rowsOf(page, 'Members').toContain('Lena Hartwig | User');

    await asAdmin('mutation { suspendSharing(object: "Lead") }');
    await follow(page, 'Health');
    await rowsOf(page, 'Share rows by object and cause').toContainEqual(
      expect.stringMatching(/^Project__c \| Owner 3 · .*Manual 1/),
    );
    await textOf(page.getByRole('region', { name: 'Findings' })).toMatch(/Sharing suspended .*Lead/);

    await asAdmin('mutation { resumeSharing(object: "Lead") { id } }');
    await page.context().setOffline(true);
    await follow(page, 'Jobs');
    await textOf(page.getByRole('alert')).toBe('The gateway cannot be reached. Try again');
    await page.context().setOffline(false);
    await press(page, 'Try again');
    await rowsOf(page, 'Jobs').toContainEqual(expect.stringMatching(/^[^|,]*Lead \| Completed/));
  });
});
