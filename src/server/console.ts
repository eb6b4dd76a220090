// Placeholder: the console helper replaces this file.
import type { Route } from './route.ts';

export function consoleRoute(): Route {
  return { path: '/console/', handle: () => new Response(null, { status: 501 }) };
}
