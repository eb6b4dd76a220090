import { type Viewer, viewerOf } from '../access/viewer.ts';
import type { User } from '../model/org.ts';
import { runHooks } from '../recalc/code.ts';
import type { Transaction } from '../recalc/transaction.ts';
import type { Reader } from './read/reader.ts';
import type { Session } from './session.ts';
import { systemUser } from './system.ts';

export { lockOrg } from '../recalc/transaction.ts';

/** A write transaction, as a user. */
export interface Writer extends Transaction {
  readonly user: User;
}

/** Runs `work` in a transaction. It is run again if it loses a deadlock, so it must be repeatable. */
export async function inTransaction<T>(session: Session, work: (writer: Writer) => Promise<T>): Promise<T> {
  const { user } = session.viewer;
  const actor = session.actor ? `${session.actor.username} as ${user.username}` : user.username;
  const [result, changedOrg] = await session.transact(actor, async (t) => {
    const writer = Object.assign(t, { user });
    const written = await work(writer);
    await runHooks(writer);
    return [written, writer.hasOrgLock] as const;
  });
  session.noteWrite();
  if (changedOrg) await session.refresh();
  return result;
}

/** The same transaction in system mode. */
export function systemWriter(t: Transaction): Writer {
  return { ...t, user: systemUser(t.org) };
}

/** The writer's user in the org that the transaction sees. */
export function viewerIn({ org, user }: Writer): Viewer {
  return viewerOf(org, user);
}

/** Reads inside the transaction, as its user or another. */
export function readerIn(writer: Writer, viewer = viewerIn(writer)): Reader {
  return { db: writer.tx, viewer, isWriting: true };
}
