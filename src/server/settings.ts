import { z } from 'zod';
import { RowcauseError } from '../model/errors.ts';
import { DEFAULT_ENGINE_SETTINGS as ENGINE } from '../model/settings.ts';

function count(byDefault: number, least = 1) {
  const error = `must be a whole number, ${least} or more`;
  return z
    .string()
    .regex(/^\d+$/, { error })
    .transform(Number)
    .pipe(z.int({ error }).min(least, { error }))
    .default(byDefault);
}

const flag = z.stringbool({ error: 'must be true or false' });

const secret = z.string().min(32, { error: 'must have at least 32 characters' }).optional();

const commaList = z
  .string()
  .transform((list): readonly string[] => list.split(',').map((item) => item.trim()));

const replicaUrls = commaList
  .refine((list) => list.every((item) => /^postgres(ql)?:$/.test(URL.parse(item)?.protocol ?? '')), {
    error: 'must be URLs such as postgres://user:password@host:5432/name, with commas between',
  })
  .default([]);

const origins = commaList
  .refine((list) => list.every((item) => item === '*' || URL.parse(item)?.origin === item), {
    error: 'must be * or origins such as https://app.example.com, with commas between',
  })
  .default([]);

/** Keys fetched in the clear could be anyone's. */
const jwksUrl = z.string().refine(
  (text) => {
    const url = URL.parse(text);
    return url?.protocol === 'https:' || (url?.protocol === 'http:' && isLoopback(url.hostname));
  },
  { error: 'must be an https URL, or an http one on loopback' },
);

const SHAPE = {
  poolSize: count(ENGINE.poolSize, 2),
  preparedStatements: flag.optional(),
  maxPoolWaitMs: count(ENGINE.maxPoolWaitMs),
  maxStatementMs: count(ENGINE.maxStatementMs),
  replicaUrls,
  cacheBytes: count(ENGINE.cacheBytes, 0),
  maxRulesPerObject: count(ENGINE.maxRulesPerObject),
  maxCriteriaRulesPerObject: count(ENGINE.maxCriteriaRulesPerObject),
  maxBatchSize: count(ENGINE.maxBatchSize),
  jobBatchSize: count(ENGINE.jobBatchSize),
  guestRecordOwner: z.string().default(ENGINE.guestRecordOwner),

  jwtSecret: secret,
  jwtIssuer: z.string().optional(),
  jwtAudience: z.string().optional(),
  jwksUrl: jwksUrl.optional(),
  jwksClaim: z.string().default('sub'),
  jwksUserField: z.string().default('FederationIdentifier'),

  maxBodyBytes: count(10 * 1024 * 1024),
  maxTokens: count(100_000),
  maxDepth: count(30),
  maxFields: count(20_000),
  maxAliases: count(500),
  maxRows: count(300_000),
  maxValues: count(3_500_000),
  maxReplyCharacters: count(100_000_000),
  maxInputValues: count(500_000),
  maxFilterDepth: count(50),
  maxListLength: count(10_000),
  userRequestsPerSecond: count(10_000),
  guestRequestsPerSecond: count(1000),

  corsOrigins: origins,
  guestIntrospection: flag.default(true),
  metricsToken: secret,
  logLevel: z
    .enum(['silent', 'error', 'warn', 'info', 'debug', 'trace'], {
      error: 'must be silent, error, warn, info, debug or trace',
    })
    .default('info'),
};

const SETTINGS = z.object(SHAPE).superRefine((settings, context) => {
  for (const name of ['jwtIssuer', 'jwtAudience'] as const) {
    if (settings.jwksUrl && !settings[name]) {
      context.addIssue({ code: 'custom', path: [name], message: 'must be set when a JWKS URL is' });
    }
  }
});

/** Everything that an operator can set, the engine's settings included. */
export type Settings = Readonly<z.output<typeof SETTINGS>>;

export function isLoopback(host: string): boolean {
  return /^(localhost|127(\.\d+){3}|::1|\[::1\])$/.test(host);
}

/** `maxDepth` is set by ROWCAUSE_MAX_DEPTH. */
export function variableOf(setting: string): string {
  if (setting === 'replicaUrls') return 'DATABASE_REPLICA_URLS';
  return `ROWCAUSE_${setting.replace(/[A-Z]/g, '_$&').toUpperCase()}`;
}

export const VARIABLES: readonly string[] = Object.keys(SHAPE).map(variableOf);

/** An empty variable counts as unset. */
export function settingsFromEnvironment(env: NodeJS.ProcessEnv): Settings {
  const given = Object.keys(SHAPE).map((setting) => [setting, env[variableOf(setting)] || undefined]);
  const { data, error } = SETTINGS.safeParse(Object.fromEntries(given));
  if (data) return data;
  // Never the value: it may be a secret.
  const problems = error.issues.map(({ path, message }) => `${variableOf(String(path[0]))} ${message}`);
  throw new RowcauseError('INVALID_SETTING', problems.join('\n'));
}
