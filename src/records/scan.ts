import { sql } from 'drizzle-orm';
import type { Field, SObject, Values } from '../model/object.ts';
import type { Org } from '../model/org.ts';
import { causesOf, isWritableCause } from '../model/share.ts';
import { type Db, ints, list, literal, query, queryArrays, texts } from '../store/database.ts';
import { decodeValues, selectRows } from '../store/rows.ts';
import { shareView } from '../store/share-view.ts';
import { fieldsWithTwins } from '../store/sync-indexes.ts';
import { column, shareTable } from '../store/tables.ts';
import { findTwins, type Twins } from '../store/twins.ts';
import { requireAdmin, type Session } from './session.ts';

const PAGE_ROWS = 2000;

/** The whole org at one moment. */
export interface Snapshot {
  readonly org: Org;
  /** An object's records a page at a time, oldest first. Of a share object, the rows that users wrote. */
  scan(object: SObject): AsyncGenerator<Values[]>;
  /** Each unique field that has values which differ only in case, with the first set of them. */
  twins(): AsyncGenerator<{ object: SObject; field: Field; twins: Twins }>;
}

export function withSnapshot<T>(session: Session, work: (snapshot: Snapshot) => Promise<T>): Promise<T> {
  return session.readSnapshot(({ db, viewer }) => {
    requireAdmin({ viewer });
    const { org } = viewer;
    return work({
      org,
      scan: (object) => {
        const shared = org.objects.get(object.shares ?? '');
        return shared ? scanShares(db, org, object, shared) : scanRecords(db, object);
      },
      async *twins() {
        for (const { object, field } of await fieldsWithTwins(db, org.objects))
          for (const twins of await findTwins(db, object, field, 1)) yield { object, field, twins };
      },
    });
  });
}

async function* scanRecords(db: Db, object: SObject): AsyncGenerator<Values[]> {
  for (let after: number | undefined = -1; after !== undefined; ) {
    const rows = await selectRows(
      db,
      object,
      sql`r0.seq > ${after} order by r0.seq limit ${literal(PAGE_ROWS)}`,
    );
    yield rows.map(({ values }) => values);
    after = rows[PAGE_ROWS - 1]?.seq;
  }
}

/** The rows have no Id: a share's Id is sealed with its own org's secret, and means nothing in another. */
async function* scanShares(db: Db, org: Org, object: SObject, shared: SObject): AsyncGenerator<Values[]> {
  const causes = new Map([...causesOf(shared)].filter(([, code]) => isWritableCause(code)));
  const fields = [...object.fields.values()].filter(({ name }) => name !== 'Id');
  for (let after: number | undefined = -1; after !== undefined; ) {
    const page: { record: number }[] = await query(
      db,
      sql`select distinct record from ${shareTable(shared.name)}
          where record > ${after} and cause = any(${ints(causes.values())})
          order by record limit ${literal(PAGE_ROWS)}`,
    );
    if (page.length === 0) return;
    const rows = await queryArrays(
      db,
      sql`select ${list(fields.map(({ name }) => column('r0', name)))} from ${shareView(org, shared.name)} r0
          where r0.record = any(${ints(page.map(({ record }) => record))})
            and r0."RowCause" = any(${texts([...causes.keys()])})
          order by r0.seq`,
    );
    yield rows.map((raw) => decodeValues(fields, raw, 0));
    after = page[PAGE_ROWS - 1]?.record;
  }
}
