import { useState } from 'preact/hooks';
import type { Load } from './request.ts';
import { type Loading, useLoad } from './use-load.ts';

const PAGE_SIZE = 25;
export const PAGE_INFO = 'pageInfo { hasNextPage endCursor }';

/** The reply to a query that names its connection `page`. */
export interface Paged<Node> {
  readonly page: {
    readonly nodes: readonly Node[];
    readonly totalCount?: number;
    readonly pageInfo: { readonly hasNextPage: boolean; readonly endCursor: string | null };
  };
}

export interface PageArgs {
  readonly first: number;
  readonly after?: string;
}

export interface Pages<Node> extends Loading<Paged<Node>> {
  /** The rows on earlier pages. */
  readonly skipped: number;
  readonly previous?: () => void;
  readonly next?: () => void;
}

/** One page at a time, by cursor. A new `input` starts again from the first. */
export function usePages<Input extends object, Node>(
  load: Load<NoInfer<Input> & PageArgs, Paged<Node>>,
  input: Input,
  isMoving?: (data: Paged<Node>) => boolean,
): Pages<Node> {
  const key = JSON.stringify(input);
  const [trail, setTrail] = useState<{ key: string; cursors: readonly string[] }>({ key, cursors: [] });
  if (trail.key !== key) setTrail({ key, cursors: [] });
  const cursors = trail.key === key ? trail.cursors : [];
  const loading = useLoad(load, { ...input, first: PAGE_SIZE, after: cursors.at(-1) }, isMoving);
  const { hasNextPage, endCursor } = loading.data?.page.pageInfo ?? {};
  const turnTo = (next: readonly string[]) => (): void => {
    if (!loading.stale) setTrail({ key, cursors: next });
  };
  return {
    ...loading,
    skipped: cursors.length * PAGE_SIZE,
    previous: cursors.length > 0 ? turnTo(cursors.slice(0, -1)) : undefined,
    next: hasNextPage && endCursor ? turnTo([...cursors, endCursor]) : undefined,
  };
}
