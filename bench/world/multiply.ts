import type postgres from 'postgres';

/** The fifteenth character of an Id is a small letter. A digit there leaves the check characters true. */
const renumbered = (column: string): string => `overlay(${column} placing copy::text from 15)`;
const shifted = (column: string, object: string): string =>
  `${column} + copy * (select max(seq) from originals where object = '${object}')`;

/** For each table, the columns in which a copy differs. */
const COPIES: Record<string, Record<string, string>> = {
  'rowcause_record."Account"': {
    seq: shifted('seq', 'Account'),
    '"Id"': renumbered('"Id"'),
    '"Name"': `"Name" || copy`,
  },
  'rowcause_record."Opportunity"': {
    seq: shifted('seq', 'Opportunity'),
    '"Id"': renumbered('"Id"'),
    '"AccountId"': renumbered('"AccountId"'),
    '"Amount"':
      'case when "Amount" < 1000 then "Amount" else 1000 + ("Amount" + copy * 499979) % 5000000 end',
  },
  'rowcause_share."Opportunity"': { record: shifted('record', 'Opportunity') },
  'rowcause_share."Account"': {
    record: shifted('record', 'Account'),
    child: `case when child = 0 then 0 else ${shifted('child', 'Opportunity')} end`,
  },
};

/** Makes a world ten times as large by copying its records and share rows in SQL, which takes minutes, not an hour. */
export async function multiplyByTen(sql: postgres.Sql): Promise<void> {
  await sql.begin(async (tx) => {
    await tx`create temporary table originals on commit drop as
             select 'Account' as object, max(seq) as seq from rowcause_record."Account"
             union all select 'Opportunity', max(seq) from rowcause_record."Opportunity"`;
    for (const [table, changes] of Object.entries(COPIES)) {
      const columns = await tx`select quote_ident(attname) as name from pg_attribute
                               where attrelid = ${table}::regclass and attnum > 0 and not attisdropped order by attnum`;
      const indexes = await tx`
        select coalesce('alter table ' || indrelid::regclass || ' drop constraint ' || quote_ident(conname),
                        'drop index ' || indexrelid::regclass) as drop,
               coalesce('alter table ' || indrelid::regclass || ' add ' || pg_get_constraintdef(c.oid),
                        pg_get_indexdef(indexrelid)) as create
        from pg_index left join pg_constraint c on conindid = indexrelid where indrelid = ${table}::regclass`;
      for (const index of indexes) await tx.unsafe(index.drop);
      await tx.unsafe(`create temporary table original as table ${table}`);
      for (let copy = 1; copy < 10; copy++) {
        await tx.unsafe(`insert into ${table} overriding system value
          select ${columns.map(({ name }) => changes[name] ?? name).join()} from original, (select ${copy}) copies (copy)`);
      }
      await tx`drop table original`;
      for (const index of indexes) await tx.unsafe(index.create);
      if (changes.seq)
        await tx.unsafe(`select setval(pg_get_serial_sequence($1, 'seq'), max(seq)) from ${table}`, [table]);
    }
  });
  await sql`vacuum analyze`;
  await sql`checkpoint`;
}
