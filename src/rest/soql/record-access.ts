import type { Filter } from '../../model/filter.ts';
import type { VisibleRecord } from '../../records/read/fetch.ts';
import type { Call } from '../call.ts';
import { unsupported } from '../errors.ts';
import { checkCount } from '../input.ts';
import { accessRows } from '../virtual-objects.ts';

type Equality = Filter & { kind: 'in' };

function refuseFilter(): never {
  return unsupported(
    'This filter of UserRecordAccess',
    'name the records by RecordId and at most one user by UserId, with = or IN, joined by AND',
  );
}

/** The `UserRecordAccess` rows that a filter names. They are worked out, so they cannot be searched. */
export async function findAccessRows({ session }: Call, where: Filter): Promise<VisibleRecord[]> {
  const tests = (where.kind === 'and' ? where.of : [where]).map((test) =>
    test.kind === 'in' ? test : refuseFilter(),
  );
  const named = (name: string): string[] => [
    ...new Set(tests.flatMap(({ field, values }) => (field === name ? values.map(String) : []))),
  ];
  const [ids, [userId, ...otherUsers]] = [named('RecordId'), named('UserId')];
  if (ids.length === 0 || otherUsers.length > 0) refuseFilter();
  checkCount(ids);
  const rows = await accessRows(session, ids, userId);
  return rows.filter((row) => tests.every((test) => passes(row, test)));
}

/** An Id of 18 characters is still unique without case. */
function passes(row: VisibleRecord, { field, values }: Equality): boolean {
  return values.some((value) => String(value).toLowerCase() === String(row.values[field]).toLowerCase());
}
