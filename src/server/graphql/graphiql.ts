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
  style="position: fixed; z-index: 9; top: 22px; right: 28px; max-width: 260px; padding: 6px"></select>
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

const CONTENT_SECURITY_POLICY = [
  "default-src 'none'",
  "script-src 'unsafe-inline' blob:",
  "style-src 'unsafe-inline'",
  'img-src data:',
  'font-src data:',
  "connect-src 'self'",
  "frame-ancestors 'none'",
].join('; ');

async function render(defaultQuery: string): Promise<string> {
  // It is 9 MB of source, so it waits for the first visitor.
  const { renderGraphiQL } = await import('@graphql-yoga/render-graphiql');
  const page = renderGraphiQL({ title: 'Rowcause', defaultQuery, shouldPersistHeaders: false });
  return page.replace('<div id="root"></div>', (root) => root + SIGN_IN);
}

/** GraphiQL as one page, which loads nothing from elsewhere. */
export function createGraphiql(welcomeQuery = DEFAULT_QUERY): () => Promise<Response> {
  let page: Promise<string> | undefined;
  return async () => {
    page ??= render(welcomeQuery);
    return new Response(await page, {
      headers: {
        'content-type': 'text/html; charset=utf-8',
        'content-security-policy': CONTENT_SECURITY_POLICY,
      },
    });
  };
}
