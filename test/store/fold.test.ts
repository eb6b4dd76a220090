import postgres from 'postgres';
import { describe, expect, onTestFinished, test } from 'vitest';
import { FOLDS, fold } from '../../src/model/fold.ts';
import { Engine } from '../../src/records/engine.ts';
import { createEmptyDatabase, dropDatabase } from '../support/database.ts';
import { createOrg } from '../support/org.ts';

/** Every character of the planes that have capitals. */
const CHARACTERS = Array.from({ length: 0x1ffff }, (_, index) => index + 1)
  .filter((point) => point < 0xd800 || point > 0xdfff)
  .map((point) => String.fromCodePoint(point));

describe('fold', () => {
  test.each([
    ['ÉMILE Österreich', 'émile österreich'],
    ['ΟΔΟΣ οδος', 'οδοσ οδοσ'],
    ['МОСКВА 東京', 'москва 東京'],
    ['Iİı', 'iİı'],
    ['STRAẞE', 'straße'],
    ['\u212Aim', '\u212Aim'],
  ])('%s is %s', (text, folded) => expect(fold(text)).toBe(folded));

  test("is Unicode's lower case but for the final sigma, and changes nothing twice", () => {
    expect([...FOLDS].filter(([from, to]) => from.toLowerCase() !== to)).toEqual([['ς', 'σ']]);
    expect(CHARACTERS.filter((each) => fold(fold(each)) !== fold(each))).toEqual([]);
  });
});

test.each([
  '',
  "locale 'C'",
  "locale_provider icu icu_locale 'tr-TR'",
  ...['SQL_ASCII', 'LATIN1', 'LATIN5', 'WIN1251', 'KOI8R', 'ISO_8859_7', 'EUC_JP', 'EUC_KR'].map(
    (encoding) => `encoding '${encoding}' locale 'C' locale_provider libc`,
  ),
])('PostgreSQL folds as JavaScript does, in a database with: %s', async (options) => {
  const url = await createEmptyDatabase(options);
  const engine = await Engine.open(url);
  const sql = postgres(url, { max: 1 });
  onTestFinished(async () => {
    await Promise.all([engine.close(), sql.end()]);
    await dropDatabase(url);
  });
  const isHeld = (text: string) => !engine.encoding.obstacleTo(text);
  const held = CHARACTERS.filter((each) => isHeld(each) && isHeld(fold(each)));
  for (const lone of CHARACTERS.filter((each) => isHeld(each) && !isHeld(fold(each))))
    expect(await sql`select rowcause.fold(${lone}) as folded`).toEqual([{ folded: lone }]);
  const capitals = held.filter((each) => fold(each) !== each);
  const texts = [...held, `${capitals.join('')}\n%_\\ ${capitals.join('a')}`, '', 'NULL'];
  const [{ folded }] = await sql`select json_agg(rowcause.fold(text) order by place) as folded
    from jsonb_array_elements_text(${sql.json(texts)}) with ordinality given (text, place)`;
  expect(texts.filter((text, index) => folded[index] !== fold(text))).toEqual([]);
  expect(await sql`select rowcause.fold(null) as folded`).toEqual([{ folded: null }]);
});

test("a field's index serves a match, a range and a sort", async () => {
  const org = await createOrg({ records: { Account: { Émile: {} } } });
  const plans = await org.sql.begin(async (sql) => {
    await sql`set local enable_seqscan = off`;
    const planOf = async (rest: string) =>
      JSON.stringify(await sql.unsafe(`explain select from rowcause_record."Account" ${rest}`));
    return [
      await planOf(`where rowcause.fold("Name") = 'émile'`),
      await planOf(`where rowcause.fold("Name") >= 'é' and rowcause.fold("Name") < 'ê'`),
      await planOf(`order by rowcause.fold("Name"), seq limit 1`),
    ];
  });
  for (const plan of plans) expect(plan).toContain('Account.Name index');
});
