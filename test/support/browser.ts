import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { type Browser, chromium, type Locator } from 'playwright-core';
import { afterAll, describe, expect, onTestFinished } from 'vitest';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];

/** A browser that is named is never skipped: if it is not there, the tests fail. */
const BROWSER =
  process.env.ROWCAUSE_TEST_BROWSER ||
  (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => NAMES.map((name) => join(folder, name)))
    .find(existsSync);

/** Playwright already switches background networking off. With these, no name resolves and no proxy is asked. */
const OFFLINE = [
  '--disable-quic',
  '--no-proxy-server',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
];

/** A suite that is skipped, aloud, where there is no browser. */
export function inBrowser(subject: string, tests: () => void) {
  if (!BROWSER) {
    process.stderr.write(
      `Skipped testing ${subject} in a browser: install Chromium, or set ROWCAUSE_TEST_BROWSER.\n`,
    );
  }
  describe.skipIf(!BROWSER)(`${subject}, in a browser`, tests);
}

let browser: Promise<Browser> | undefined;

afterAll(async () => (await browser)?.close());

/**
 * A new tab, with nothing stored. The test fails if its page throws, opens an alert, breaks its content
 * security policy or asks another origin for anything.
 */
export async function openPage(url: string) {
  browser ??= chromium.launch({ executablePath: BROWSER, args: ['--disable-gpu', ...OFFLINE] });
  const page = await (await browser).newPage({ viewport: { width: 1280, height: 800 } });
  const faults: string[] = [];
  page.on('pageerror', (error) => faults.push(String(error)));
  page.on('dialog', (dialog) => {
    faults.push(`a dialog: ${dialog.message()}`);
    dialog.dismiss();
  });
  page.on('console', (message) => {
    if (/Content.Security.Policy|Trusted/i.test(message.text())) faults.push(message.text());
  });
  page.on('request', (request) => {
    const { origin, protocol } = new URL(request.url());
    if (protocol !== 'data:' && origin !== new URL(url).origin) faults.push(`a request for ${request.url()}`);
  });
  onTestFinished(async () => {
    await page.close();
    expect(faults).toEqual([]);
  });
  await page.goto(url);
  return page;
}

export const eventually = <Value>(read: () => Promise<Value>) => expect.poll(read, { timeout: 30_000 });

export const textOf = (part: Locator) =>
  eventually(async () => (await part.allInnerTexts()).join(' ').replace(/\s+/g, ' '));
