import { expect, onTestFinished, test } from 'vitest';
import { FOLDS } from '../../src/model/fold.ts';
import { createEmptyDatabase } from '../support/database.ts';
import { TestOrg } from '../support/org.ts';
import { run } from '../upgrade/dumps.ts';

/** The server's encodings are numbered first, and those that only a client can have begin with SJIS. */
const encodings = await run(
  await createEmptyDatabase(),
  `select name from generate_series(0, pg_char_to_encoding('SJIS') - 1) number, pg_encoding_to_char(number) name
   where name not in ('', 'MULE_INTERNAL')`,
);

const CHARACTERS = [...FOLDS.keys(), ...'€😀¥‾〜－¦東한กאع丠\u0085'];

test.each(encodings.map(({ name }) => name))(
  '%s gives back, and finds, all that it takes',
  async (encoding) => {
    const url = await createEmptyDatabase(`encoding '${encoding}' locale 'C'`);
    const org = await TestOrg.open(url, {});
    onTestFinished(() => org.close());
    const names = CHARACTERS.map((character) => `x${character}x`);
    const taken = names.filter((name) => !org.engine.encoding.obstacleTo(name));
    expect(taken.some((name) => /\P{ASCII}/u.test(name))).toBe(true);

    await org.admin.data(
      'mutation ($records: [Account_Insert!]!) { insertAccount(records: $records) { success } }',
      { records: taken.map((Name) => ({ Name })) },
    );
    // EUC_JP lacks the small letter that a filter would look for.
    const sought = taken.filter((name) => !(encoding === 'EUC_JP' && name.includes('Ģ')));
    const found = async (where: object) => {
      const { Account } = await org.admin.data(
        'query ($where: Account_Filter) { Account(first: 2000, where: $where) { nodes { Name } } }',
        { where },
      );
      return Account.nodes.map(({ Name }) => Name);
    };
    expect(await found({})).toEqual(taken);
    expect(await found({ Name: { in: sought } })).toEqual(sought);
  },
);
