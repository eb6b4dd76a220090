import fc from 'fast-check';
import { expect, test } from 'vitest';
import { listRecords } from '../../src/records/read/list.ts';
import { adminSession } from '../../src/records/session.ts';
import { RUNS, soup } from '../support/fuzz.ts';
import { insert, openEngine } from './gateway.ts';

const engine = await openEngine();
await insert(engine, 'Opportunity', { Name: 'Pump', StageName: 'New', CloseDate: '2024-01-31', Amount: '5' });
const session = await adminSession(engine);

const value = fc.oneof(
  soup(
    '2024-01-31',
    '0000',
    '-',
    'T',
    ' ',
    '09:30',
    ':60',
    'Z',
    '+99',
    '1',
    '.',
    'e99',
    'true',
    'NaN',
    '\0',
    '\uD800',
  ),
  fc.constantFrom(
    '5',
    '+.5E-3',
    'false',
    '0001-01-01',
    '2024-01-31 09:30+0530',
    '2024-01-31T09:30+23',
    '005000000000001',
  ),
  fc.jsonValue({ maxDepth: 1 }),
);

test.each(['Name', 'Amount', 'CloseDate', 'CreatedDate', 'IsPrivate', 'OwnerId'])(
  'a cursor by %s that has been tampered with gives a page, or INVALID_CURSOR',
  async (field) => {
    const query = {
      object: 'Opportunity',
      fields: [],
      orderBy: [{ path: [field], descending: false, nullsLast: false }],
    };
    const [edge] = (await listRecords(session, query)).edges;
    const parts = JSON.parse(Buffer.from(edge.cursor(), 'base64url').toString());
    const encode = (changed: unknown) => Buffer.from(JSON.stringify(changed)).toString('base64url');
    const cursors = fc.oneof(
      { weight: 4, arbitrary: value.map((each) => encode(parts.with(2, each))) },
      fc.stringMatching(/^0[0-9A-Za-z]{11}$/).map((sealed) => encode(parts.with(1, sealed))),
      fc.tuple(fc.nat(3), fc.nat(2), value).map((change) => encode(parts.toSpliced(...change))),
      fc.string({ unit: 'binary' }),
    );

    const outcomes = new Set();
    for (const after of fc.sample(cursors, { ...RUNS, numRuns: 250 })) {
      const page = listRecords(session, { ...query, after });
      outcomes.add(
        await page.then(
          () => 'a page',
          (error) => error.code ?? `${error.cause ?? error}`,
        ),
      );
    }
    expect(outcomes).toEqual(new Set(['a page', 'INVALID_CURSOR']));
  },
);
