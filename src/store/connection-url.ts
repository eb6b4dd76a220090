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

/**
 * The parameters of libpq, Prisma and hosted services that the driver does not know, or reads in its own way. It sends
 * any other that it does not know to the server as a setting, and the server refuses an unknown one by name.
 */
const RULES = new Map<string, Rule>([
  // Rowcause has its own schemas, pool and formats.
  ...each('schema currentschema connection_limit pool_timeout socket_timeout statement_cache_size', IGNORED),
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
  [
    'sslmode',
    oneOf({
      ...kept('sslmode', 'disable allow prefer require verify-ca verify-full'),
      'no-verify': { sslmode: 'require' },
    }),
  ],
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

/** Of several parameters that say how safe TLS must be, the strictest counts. */
const SSL_MODES = ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full'];

/** A connection URL as the driver must be given it. `variable` is where it came from, for errors. */
export function urlForDriver(url: string, variable: string): string {
  // `URL` cannot hold a list of hosts.
  const [address, ...query] = url.split('?');
  const parameters = new URLSearchParams({ connect_timeout: '10' });
  const modes = new Set<string>();
  for (const [name, value] of new URLSearchParams(query.join('?'))) {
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
  const mode = SSL_MODES.findLast((known) => modes.has(known));
  // Given a client certificate and no root, the driver would verify nothing. This has it use the system's roots.
  if (mode)
    parameters.set('sslmode', mode === 'verify-ca' && !parameters.get('sslrootcert') ? 'verify-full' : mode);
  return `${address}?${parameters}`;
}
