import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { remember } from '../model/memo.ts';
import { HttpRefusal } from './refusals.ts';
import type { Route } from './route.ts';

interface Asset {
  readonly file: string;
  readonly type: string;
}

/** What scripts/build.js bundles. The page names the rest relatively, so it works under a path prefix too. */
const ASSETS: ReadonlyMap<string, Asset> = new Map([
  ['/console', { file: 'index.html', type: 'text/html' }],
  ['/console/main.js', { file: 'main.js', type: 'text/javascript' }],
  ['/console/main.css', { file: 'main.css', type: 'text/css' }],
  ['/console/icon.svg', { file: 'icon.svg', type: 'image/svg+xml' }],
]);

const CONTENT_SECURITY_POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self'",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
].join('; ');

async function readAsset({ file, type }: Asset) {
  const body = await readFile(new URL(`../console/${file}`, import.meta.url), 'utf8');
  const headers = {
    'content-type': `${type}; charset=utf-8`,
    'content-security-policy': CONTENT_SECURITY_POLICY,
    'referrer-policy': 'no-referrer',
    'cache-control': 'no-cache',
    etag: `"${createHash('sha256').update(body).digest('base64url')}"`,
  };
  return { body, headers };
}

/** The console's files. They hold nothing of the org: the page asks /graphql, with its user's token. */
export function consoleRoute(): Route {
  const read = new Map<Asset, ReturnType<typeof readAsset>>();
  return {
    path: '/console/',
    async handle(request) {
      if (request.method !== 'GET' && request.method !== 'HEAD') {
        return new Response(null, { status: 405, headers: { allow: 'GET, HEAD' } });
      }
      const { pathname } = new URL(request.url);
      if (pathname === '/console/') {
        return new Response(null, { status: 308, headers: { location: '../console' } });
      }
      const asset = ASSETS.get(pathname);
      if (!asset) throw new HttpRefusal(404, 'NOT_FOUND', 'Nothing is here. The console is at /console.');
      const { body, headers } = await remember(read, asset, () => readAsset(asset));
      return request.headers.get('if-none-match')?.includes(headers.etag)
        ? new Response(null, { status: 304, headers })
        : new Response(body, { headers });
    },
  };
}
