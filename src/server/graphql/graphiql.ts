import { createHash } from 'node:crypto';

const DEFAULT_QUERY = `# To sign in, open this page as /graphql#token=TOKEN, with a token from: rowcause token USERNAME
{
  me {
    Username
  }
}
`;

/**
 * Runs in the page. A token arrives in the URL's fragment, which a browser never sends, and stays in the
 * browser tab. The page holds no secret and no names: it asks for the users with that token.
 */
const SIGN_IN = `
<select id="run-as" aria-label="Run as" hidden
  style="position: fixed; z-index: 9; top: 22px; right: 22px; max-width: 260px; padding: 6px"></select>
<script>
(async () => {
  const given = new URLSearchParams(location.hash.slice(1)).get('token');
  if (given) {
    sessionStorage.setItem('rowcause.token', given);
    history.replaceState({}, '', location.pathname + location.search);
  }
  addEventListener('hashchange', () => location.reload());
  const token = sessionStorage.getItem('rowcause.token');
  if (!token) return;

  const picker = document.getElementById('run-as');
  const send = window.fetch;
  window.fetch = (url, init = {}) => {
    const headers = new Headers(init.headers);
    if (!headers.has('authorization') && picker.value !== 'no token') {
      headers.set('authorization', 'Bearer ' + token);
      if (picker.value) headers.set('rowcause-run-as', picker.value);
    }
    return send(url, { ...init, headers });
  };

  const query = '{ me { Id Username } User(first: 500, where: { IsActive: { eq: true } }) { nodes { Id Username } } }';
  const reply = await fetch(location.pathname + '?' + new URLSearchParams({ query }));
  if (reply.status === 401) {
    sessionStorage.removeItem('rowcause.token');
    location.reload();
  }
  const { data } = await reply.json();
  if (!data) return;
  picker.add(new Option('Signed in as ' + data.me.Username, ''));
  for (const { Id, Username } of data.User.nodes) {
    if (Id !== data.me.Id) picker.add(new Option('Run as ' + Username, Id));
  }
  picker.add(new Option('No token', 'no token'));
  picker.hidden = false;
})();
</script>`;

/** This build of GraphiQL ignores `defaultQuery`, and its `query` would override a link's. So the address has it. */
function openWith(query: string): string {
  const search = new URLSearchParams({ query });
  return `<script>if (!location.search) history.replaceState({}, '', '?${search}');</script>`;
}

/** Only the page's own scripts may run. The editor starts its workers from blobs, and writes styles as it goes. */
function policyFor(html: string): string {
  const hashes = Array.from(
    html.matchAll(/<script>(.*?)<\/script>/gs),
    ([, script = '']) => `'sha256-${createHash('sha256').update(script).digest('base64')}'`,
  );
  return [
    "default-src 'none'",
    `script-src ${hashes.join(' ')} blob:`,
    "style-src 'unsafe-inline'",
    'img-src data:',
    'font-src data:',
    "connect-src 'self'",
    "frame-ancestors 'none'",
  ].join('; ');
}

async function render(welcomeQuery: string): Promise<{ html: string; policy: string }> {
  // It is 9 MB of source, so it waits for the first visitor.
  const { renderGraphiQL } = await import('@graphql-yoga/render-graphiql');
  const page = renderGraphiQL({ title: 'Rowcause', shouldPersistHeaders: false });
  const html = page.replace('<div id="root"></div>', (root) => root + SIGN_IN + openWith(welcomeQuery));
  return { html, policy: policyFor(html) };
}

/** GraphiQL as one page, which loads nothing from elsewhere. */
export function createGraphiql(welcomeQuery = DEFAULT_QUERY): () => Promise<Response> {
  let page: ReturnType<typeof render> | undefined;
  return async () => {
    page ??= render(welcomeQuery);
    const { html, policy } = await page;
    return new Response(html, {
      headers: { 'content-type': 'text/html; charset=utf-8', 'content-security-policy': policy },
    });
  };
}
