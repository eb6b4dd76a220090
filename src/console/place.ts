import { signIn } from './api/session.ts';
import { createStore } from './store.ts';

export type Params = Readonly<Record<string, string | undefined>>;

/** Where the user is. It is all in the address, as `#/page?name=value`, so any view can be linked to. */
export interface Place {
  readonly page: string;
  readonly params: Params;
}

export const currentPlace = createStore<Place>({ page: '', params: {} });

export function linkTo(page: string, params: Params = {}): string {
  const query = new URLSearchParams();
  for (const [name, value] of Object.entries(params)) if (value) query.set(name, value);
  return query.size > 0 ? `#/${page}?${query}` : `#/${page}`;
}

export function goTo(link: string): void {
  location.hash = link;
}

function readAddress(): void {
  // A browser never sends the fragment, so a token in it reaches no log. It leaves the history at once.
  const token = new URLSearchParams(location.hash.slice(1)).get('token');
  if (token) {
    history.replaceState(null, '', location.pathname);
    signIn(token);
  }
  const [, page = '', query] = /^#\/([^?]*)\??(.*)/.exec(location.hash) ?? [];
  currentPlace.set({ page, params: Object.fromEntries(new URLSearchParams(query)) });
}

export function followAddress(): void {
  readAddress();
  addEventListener('hashchange', readAddress);
}
