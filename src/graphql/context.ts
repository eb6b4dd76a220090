import DataLoader from 'dataloader';
import { remember } from '../model/memo.ts';
import type { Session } from '../records/session.ts';

export interface Context {
  /** Undefined for a caller with no token in an org with no guest. They see nothing. */
  readonly session: Session | undefined;
  readonly loaders: Map<string, DataLoader<string, unknown>>;
}

export function createContext(session: Session | undefined): Context {
  return { session, loaders: new Map() };
}

/**
 * Loads something for an Id, in one batch with all that this request asks for under the same `name`. The name must
 * say all that `load` depends on. Nothing is cached, so a read that follows a mutation sees it.
 */
export function batched<T>(
  { loaders }: Context,
  name: string,
  id: string,
  load: (ids: readonly string[]) => Promise<T[]>,
): Promise<T> {
  const loader = remember(loaders, name, () => new DataLoader<string, unknown>(load, { cache: false }));
  return loader.load(id) as Promise<T>;
}
