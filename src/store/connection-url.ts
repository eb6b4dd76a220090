import { RowcauseError } from '../model/errors.ts';

/** What the driver is given in a parameter's place. A string says why it is refused. */
type Reading = Readonly<Record<string, string>> | string;
type Rule = (value: string) => Reading;

const IGNORED: Reading = {};

const oneOf =
  (readings: Readonly<Record<string, Reading>>): Rule =>
  (value) =>
    new Map(Object.entries(readings)).get(value) ?? `it can only be ${Object.keys(readings).join(', ')}`;

const each = (names: string, reading: Reading): [string, Rule][] =>
  names.split(' ').map((name) => [name, () => reading]);

const kept = (name: string, values: string): Record<string, Reading> =>
  Object.fromEntries(values.split(' ').map((value) => [value, { [name]: value }]));

/** From the laxest to the strictest. */
const SSL_MODES = ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full'];
const BY_SSL_MODE = { ...kept('sslmode', SSL_MODES.join(' ')), 'no-verify': { sslmode: 'require' } };
const NO_TLS: Reading = { sslmode: 'disable' };
/** Asks for TLS, and does not say how far to verify it. */
const SOME_TLS: Reading = { sslmode: 'on' };

/**
 * The parameters of libpq, Prisma and hosted services that the driver does not know, or reads in its own way. It sends
 * any other that it does not know to the server as a setting, and the server refuses an unknown one by name.
 */
const RULES = new Map<string, Rule>([
  // Rowcause has its own schemas, pool and formats.
  ...each('schema currentschema connection_limit pool_timeout socket_timeout statement_cache_size', IGNORED),
  ...each('max_connection_lifetime max_idle_connection_lifetime', IGNORED),
  ...each('timezone datestyle client_encoding', IGNORED),
  // Hints and labels, which make no connection safer.
  ...each('keepalives_interval keepalives_count tcp_user_timeout load_balance_hosts', IGNORED),
  ...each('fallback_application_name max_protocol_version supa workaround pool_mode uselibpqcompat', IGNORED),
  ...each('sslcompression sslsni sslkeylogfile krbsrvname gsslib gssdelegation', IGNORED),

  ['keepalives', (value) => (value === '0' ? { keep_alive: '0' } : IGNORED)],
  ['keepalives_idle', (value) => (Number(value) > 0 ? { keep_alive: value } : IGNORED)],
  ['pgbouncer', oneOf({ true: { prepare: 'false' }, false: IGNORED })],
  ['min_protocol_version', oneOf({ '3.0': IGNORED })],
  [
    'target_session_attrs',
    oneOf({
      any: IGNORED,
      ...kept('target_session_attrs', 'read-write read-only primary standby prefer-standby'),
    }),
  ],
  ['sslmode', oneOf(BY_SSL_MODE)],
  ['ssl', oneOf({ ...BY_SSL_MODE, true: SOME_TLS, 1: SOME_TLS, false: NO_TLS, 0: NO_TLS })],
  ['requiressl', oneOf({ 0: IGNORED, 1: { sslmode: 'require' } })],
  ['sslaccept', oneOf({ strict: { sslmode: 'verify-full' }, accept_invalid_certs: IGNORED })],
  ['channel_binding', oneOf(kept('channel_binding', 'disable prefer require'))],
  ['gssencmode', oneOf({ disable: IGNORED, prefer: IGNORED })],
  ['sslcertmode', oneOf({ allow: IGNORED })],
  // Node speaks TLS 1.2 and 1.3.
  ['ssl_min_protocol_version', oneOf({ TLSv1: IGNORED, 'TLSv1.1': IGNORED, 'TLSv1.2': IGNORED })],
  ['ssl_max_protocol_version', oneOf({ 'TLSv1.3': IGNORED })],

  ...each('sslcrl sslcrldir', 'Rowcause does not check revocation lists'),
  ...each('requirepeer', 'Rowcause does not check who owns a socket'),
  ...each('sslpassword sslidentity', 'give sslcert, and an sslkey that is not encrypted'),
  ...each('passfile', 'set PGPASSFILE instead'),
  ...each('service hostaddr', 'name the host in the URL itself'),
  ...each('oauth_issuer oauth_client_id oauth_client_secret oauth_scope', 'use a password or a certificate'),
  ...each('scram_client_key scram_server_key', 'use a password or a certificate'),
]);

/** A connection URL as the driver must be given it. `variable` is where it came from, for errors. */
export function urlForDriver(url: string, variable: string): string {
  // `URL` cannot hold a list of hosts.
  const [address = '', ...query] = url.split('?');
  const asked = new URLSearchParams(query.join('?'));
  const parameters = new URLSearchParams({ connect_timeout: '10' });
  const modes = new Set<string>();
  for (const [name, value] of asked) {
    // What a template leaves of a variable that is not set.
    if (value === '') continue;
    const reading = RULES.get(name.toLowerCase())?.(value) ?? { [name]: value };
    if (typeof reading === 'string')
      throw new RowcauseError(
        'INVALID_SETTING',
        `${variable} has ${name}, which cannot be honoured: ${reading}`,
      );
    const { sslmode, ...others } = reading;
    if (sslmode) modes.add(sslmode);
    for (const [key, given] of Object.entries(others)) parameters.set(key, given);
  }
  // To Prisma, which alone has `sslaccept`, `sslcert` is the root. A client's certificate would come with its key.
  const root = asked.get('sslaccept') === 'strict' && !parameters.has('sslkey') && parameters.get('sslcert');
  if (root && !parameters.has('sslrootcert')) {
    parameters.set('sslrootcert', root);
    parameters.delete('sslcert');
  }
  const mode = strictest(modes, parameters.has('sslrootcert'));
  if (mode) parameters.set('sslmode', mode);
  return withPorts(address, parameters);
}

/** Of several parameters that say how safe TLS must be, the strictest counts. */
function strictest(modes: ReadonlySet<string>, hasRoot: boolean): string | undefined {
  const mode = SSL_MODES.findLast((known) => modes.has(known));
  if (modes.has('on') && mode !== 'require' && mode !== 'verify-ca') return 'verify-full';
  // Given a client certificate and no root, the driver would verify nothing. This has it use the system's roots.
  return mode === 'verify-ca' && !hasRoot ? 'verify-full' : mode;
}

const HOST_AND_PORT = /^(\[.*\]|[^:]*):(\d+)$/;
const DEFAULT_PORT = '5432';

/**
 * To libpq, `host` replaces only the address's hosts, and `port` all its ports. The driver would drop the ports with
 * the hosts, and keep the port of a socket, and so reach another server.
 */
function withPorts(address: string, parameters: URLSearchParams): string {
  const [, start = address, authority = '', path = ''] =
    /^(.*?:\/\/(?:[^/]*@)?)([^/]*)(.*)$/.exec(address) ?? [];
  const targets = authority.split(',');
  const ports = targets.map((target) => HOST_AND_PORT.exec(target)?.[2]);
  const hosts = parameters.get('host')?.split(',');
  if (parameters.has('port'))
    return `${start}${targets.map((target) => target.replace(HOST_AND_PORT, '$1'))}${path}?${parameters}`;
  if (hosts && ports.some(Boolean) && !hosts.some((host) => HOST_AND_PORT.test(host)))
    parameters.set('port', ports.map((port) => port ?? DEFAULT_PORT).join());
  return `${address}?${parameters}`;
}
