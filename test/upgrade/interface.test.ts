import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { buildSchema, findBreakingChanges, findDangerousChanges } from 'graphql';
import { describe, expect, onTestFinished, test } from 'vitest';
import { as, insert, openEngine, serve } from '../server/gateway.ts';
import { filesOf, RELEASED_FORMATS } from './contents.ts';
import { presentInterface } from './interface.ts';

const present = presentInterface();

/** The types that a program makes and hands over. It is handed all the others. */
const GIVEN = [
  ...['Filter', 'OrderBy', 'ListOptions', 'RecordInput', 'SaveOptions'],
  ...['RowcauseOptions', 'SchemaExtension', 'Hook', 'Recalculation', 'Share'],
];

/** A snapshot of declarations as one module, and the names of the types that its entry exports. */
function moduleOf(snapshot: string) {
  const reexports = /^export (type )?\{(.*)\} from .*\n/gm;
  const names = [...snapshot.matchAll(reexports)].flatMap(([, type, list]) =>
    type ? list.match(/\w+/g) : [],
  );
  return { names, source: snapshot.replace(reexports, '') };
}

/** What `tsc` has against using the later types where a program was written for the earlier. */
function typeErrors(earlier: string, later: string): string {
  // Inside the project, so that the declarations find their imports.
  mkdirSync('node_modules/.cache', { recursive: true });
  const folder = mkdtempSync('node_modules/.cache/types-');
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const fits = (name: string) => {
    const [from, to] = GIVEN.includes(name) ? ['was', 'is'] : ['is', 'was'];
    return `export const ${name} = (value: Strict<${from}.${name}>): Strict<${to}.${name}> => value;`;
  };
  const program = [
    `import type * as was from './was.js'; import type * as is from './is.js'; import '@pothos/plugin-relay';`,
    // The parameters of a method are compared both ways, and those of a function only the safe way.
    'type Plain<T> = T extends (...args: infer A) => infer R ? (...args: A) => R : T;',
    'type Strict<T> = T extends (...args: never) => unknown ? T : { [Key in keyof T]: Plain<T[Key]> };',
    'export const create = (value: typeof is.createRowcause): typeof was.createRowcause => value;',
    "export const code = (value: was.RowcauseError['code']): is.RowcauseError['code'] => value;",
    ...moduleOf(earlier).names.map(fits),
  ];
  writeFileSync(join(folder, 'was.d.ts'), moduleOf(earlier).source);
  writeFileSync(join(folder, 'is.d.ts'), moduleOf(later).source);
  writeFileSync(join(folder, 'program.ts'), program.join('\n'));
  const flags = [
    '--ignoreConfig',
    '--noEmit',
    '--strict',
    '--skipLibCheck',
    '--module',
    'nodenext',
    '--types',
    'node',
  ];
  const { stdout, stderr } = spawnSync('node_modules/.bin/tsc', [...flags, join(folder, 'program.ts')]);
  return `${stdout}${stderr}`;
}

describe.each(RELEASED_FORMATS)('the release of format %i', (format) => {
  const released = JSON.parse(gunzipSync(readFileSync(filesOf(format).interface)).toString());

  test('has no GraphQL query that would now fail, or mean something else', () => {
    const [was, is] = [buildSchema(released.schema), buildSchema(present.schema)];
    expect(findBreakingChanges(was, is)).toEqual([]);
    expect(findDangerousChanges(was, is).filter(({ type }) => type === 'ARG_DEFAULT_VALUE_CHANGE')).toEqual(
      [],
    );
  });

  test('has no program that would no longer compile', () => {
    expect(moduleOf(present.types).names).toEqual(expect.arrayContaining(moduleOf(released.types).names));
    expect(typeErrors(released.types, present.types)).toBe('');
    const narrowed = present.types.replace('as(username: string', "as(username: 'ann'");
    expect(typeErrors(released.types, narrowed)).toContain('is not assignable');
  });

  test.each(['commands', 'variables'])('has no %s that are gone', (part) => {
    expect(released[part].filter((each) => !present[part].includes(each))).toEqual([]);
  });

  test('has no entry point that has moved', () => {
    expect(present.entries).toMatchObject(released.entries);
  });
});

test('every released route answers as it did', async () => {
  const engine = await openEngine();
  const { url } = await serve(engine, {}, { loopbackOnly: true });
  const [kept, first, second] = await insert(engine, 'Account', { Name: 'a' }, { Name: 'b' }, { Name: 'c' });
  const [ann] = await insert(engine, 'User', { Username: 'ann', LastName: 'One' });
  await insert(engine, 'Lead', ...Array.from({ length: 201 }, () => ({ LastName: 'Lead' })));
  const headers = {
    ...(await as('admin')),
    'content-type': 'application/json',
    'sforce-query-options': 'batchSize=200',
  };
  const B = '/services/data/v62.0';
  const get = async (path: string) => (await fetch(url + path, { headers })).json();
  const { identity } = await get(B);
  const { nextRecordsUrl } = await get(`${B}/query?q=SELECT+Id+FROM+Lead`);
  const account = { attributes: { type: 'Account' }, Name: 'd' };
  const routes: [route: string, status: number, body?: object][] = [
    ['GET /healthz', 200],
    ['GET /readyz', 200],
    ['GET /metrics', 200],
    ['GET /graphql?query={me{Id}}', 200],
    ['POST /graphql', 200, { query: '{ me { Id } }' }],
    [`GET ${new URL(identity).pathname}`, 200],
    [`GET ${B}/queryAll?q=SELECT+Id+FROM+Account`, 200],
    [`GET ${nextRecordsUrl}`, 200],
    [`GET ${nextRecordsUrl.replace('/query/', '/queryAll/')}`, 200],
    [`GET ${B}/sobjects`, 200],
    [`GET ${B}/sobjects/Account/describe`, 200],
    [`POST ${B}/sobjects/Account`, 201, { Name: 'd' }],
    [`GET ${B}/sobjects/Account/${kept}`, 200],
    [`PATCH ${B}/sobjects/Account/${kept}`, 204, { Name: 'e' }],
    [`DELETE ${B}/sobjects/Account/${first}`, 204],
    [`GET ${B}/sobjects/User/Username/ann`, 200],
    [`PATCH ${B}/sobjects/User/Username/bob`, 201, { LastName: 'Two' }],
    [`POST ${B}/composite/sobjects`, 200, { records: [account] }],
    [`PATCH ${B}/composite/sobjects`, 200, { records: [{ ...account, id: kept }] }],
    [`DELETE ${B}/composite/sobjects?ids=${second}`, 200],
    [`GET ${B}/composite/sobjects/User?ids=${ann}&fields=Id`, 200],
    [`POST ${B}/composite/sobjects/User`, 200, { ids: [ann], fields: ['Id'] }],
    [`PATCH ${B}/composite/sobjects/User/Username`, 200, { records: [{ Username: 'ann', Title: 'Dr' }] }],
  ];
  for (const [route, status, body] of routes) {
    const [method, path] = route.split(' ');
    const response = await fetch(url + path, { method, headers, body: JSON.stringify(body) });
    const text = await response.text();
    expect(response.status, `${route}: ${text}`).toBe(status);
    expect(text, route).not.toMatch(/"success":false|"errors":\[\{/);
  }
});
