import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { settingsFromEnvironment, variableOf } from '../../src/server/settings.ts';

test('variables are read by type, and an empty one is unset', () => {
  const settings = settingsFromEnvironment({
    ROWCAUSE_CACHE_BYTES: '0',
    ROWCAUSE_PREPARED_STATEMENTS: 'false',
    ROWCAUSE_CORS_ORIGINS: 'https://a.example, http://localhost:3000',
    ROWCAUSE_MAX_DEPTH: '',
  });
  expect(settings).toMatchObject({
    cacheBytes: 0,
    preparedStatements: false,
    corsOrigins: ['https://a.example', 'http://localhost:3000'],
    maxDepth: 30,
  });
});

test.each([
  ['ROWCAUSE_MAX_DEPTH', 'ten', 'ROWCAUSE_MAX_DEPTH must be a whole number, 1 or more'],
  ['ROWCAUSE_MAX_DEPTH', '0', 'ROWCAUSE_MAX_DEPTH must be a whole number, 1 or more'],
  ['ROWCAUSE_GUEST_INTROSPECTION', 'maybe', 'ROWCAUSE_GUEST_INTROSPECTION must be true or false'],
  ['ROWCAUSE_JWT_SECRET', 'hunter2', 'ROWCAUSE_JWT_SECRET must have at least 32 characters'],
  ['ROWCAUSE_CORS_ORIGINS', 'app.example', 'ROWCAUSE_CORS_ORIGINS must be * or origins such as'],
  ['ROWCAUSE_JWKS_URL', 'http://idp.example/keys', 'ROWCAUSE_JWKS_URL must be an https URL'],
  ['ROWCAUSE_JWKS_URL', 'https://idp.example/keys', 'ROWCAUSE_JWT_ISSUER must be set when a JWKS URL is'],
])('%s=%s is refused', (name, value, message) => {
  expect(() => settingsFromEnvironment({ [name]: value })).toThrow(message);
});

const manual = readFileSync(new URL('../../docs/cli.md', import.meta.url), 'utf8');

test('the manual gives the true default of every number', () => {
  const rows = [...manual.matchAll(/^\| `(\w+)` \| (\d+) \|/gm)];
  const stated = rows.map(([, name, value]) => [name, Number(value)]);
  const defaults = Object.entries(settingsFromEnvironment({}))
    .filter(([, value]) => typeof value === 'number')
    .map(([setting, value]) => [variableOf(setting), value]);
  expect(Object.fromEntries(stated)).toEqual(Object.fromEntries(defaults));
});

test('the manual lists every setting', () => {
  const variables = Object.keys(settingsFromEnvironment({})).map(variableOf);
  expect(variables.filter((name) => !manual.includes(`\`${name}\``))).toEqual([]);
});
