import { createStore } from '../store.ts';

/** GraphiQL reads the same key, so one sign-in serves both. The token goes when the tab is closed. */
const KEY = 'rowcause.token';

interface Session {
  readonly token: string | null;
  /** Why the gateway refused the last token. */
  readonly refusal?: string;
}

export const session = createStore<Session>({ token: sessionStorage.getItem(KEY) });

export function signIn(token: string): void {
  if (!/^[\w.-]+$/.test(token)) {
    signOut('That is not a token: a token has only letters, digits, dots, hyphens and underscores.');
    return;
  }
  sessionStorage.setItem(KEY, token);
  session.set({ token });
}

export function signOut(refusal?: string): void {
  sessionStorage.removeItem(KEY);
  session.set({ token: null, refusal });
}
