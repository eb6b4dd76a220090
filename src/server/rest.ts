// Placeholder: the REST helper replaces this file.
import type { Route } from './route.ts';
import type { Settings } from './settings.ts';

export function restRoute(_settings: Settings): Route {
  return { path: '/services/', handle: () => new Response(null, { status: 501 }) };
}
