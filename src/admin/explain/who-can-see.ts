import { newViewer } from '../../access/viewer.ts';
import { quote, RowcauseError } from '../../model/errors.ts';
import { fold } from '../../model/fold.ts';
import { type Level, rank } from '../../model/level.ts';
import type { User } from '../../model/org.ts';
import { requireAdmin, type Session } from '../../records/session.ts';
import { activeUsers, inTurns, summaryOf, type UserSummary } from '../everyone.ts';
import { findEvidence } from './explain.ts';
import { Narrator } from './narrator.ts';
import { type Path, tellRoutes } from './paths.ts';
import { type Ladder, ladderOf, routesTo } from './routes.ts';

export interface RecordReader {
  /** Its place in the list, and so its cursor. */
  readonly id: string;
  readonly user: UserSummary;
  readonly level: Level;
  /** Best first, and never empty. */
  readonly paths: readonly Path[];
}

/** Everyone who can see a record, by level and then by Username. Only the page's reasons are put into words. */
export function whoCanSee(
  session: Session,
  recordId: string,
  page: { readonly first: number; readonly after?: string },
): Promise<{ totalCount: number; readers: RecordReader[] }> {
  return session.readSnapshot(async (caller) => {
    requireAdmin(caller);
    const { org } = caller.viewer;
    const after = page.after === undefined ? '' : positionOfCursor(page.after);
    let ladders: (readonly [User, Ladder])[] = [];
    const record = await findEvidence(caller, recordId, async (object) => {
      ladders = await inTurns(session.signal, activeUsers(org), (user) => [
        [user, ladderOf(newViewer(org, user), object)] as const,
      ]);
      return ladders.flatMap(([, ladder]) => ladder.map(([, access]) => access));
    });
    if (!record) throw new RowcauseError('NOT_FOUND', `There is no record ${quote(recordId)}`);

    const everyone = await inTurns(session.signal, ladders, ([user, ladder]) => {
      const routes = routesTo(record, ladder);
      const level = routes[0]?.level ?? 'None';
      const position = `${rank('All') - rank(level)} ${fold(user.username)} ${user.id}`;
      return level === 'None' ? [] : [{ user, routes, level, position }];
    });
    const shown = everyone
      .filter(({ position }) => position > after)
      .sort((a, b) => (a.position < b.position ? -1 : 1))
      .slice(0, page.first);
    const narrator = new Narrator({ db: caller.db, org }, caller.viewer);
    const readers: RecordReader[] = [];
    for (const { user, routes, level, position } of shown) {
      const paths = (await tellRoutes(narrator, user, routes)).map(({ path }) => path);
      readers.push({ id: Buffer.from(position).toString('base64url'), user: summaryOf(user), level, paths });
    }
    return { totalCount: everyone.length, readers };
  });
}

function positionOfCursor(cursor: string): string {
  const position = Buffer.from(cursor, 'base64url').toString();
  if (/^[0-2] /.test(position)) return position;
  throw new RowcauseError('INVALID_CURSOR', `${quote(cursor)} is not a cursor of whoCanSee`);
}
