import { GUEST, RESTRICTED, SORTS_LAST } from './world/org.ts';

export interface Persona {
  readonly name: string;
  readonly username: string;
}

/** Each run reports the share of the opportunities that they really see. */
export const PERSONAS: readonly Persona[] = [
  { name: '0.01%', username: 'user6990' },
  { name: '0.5%', username: 'user204' },
  { name: '5%', username: 'user61' },
  { name: '25%', username: 'user8' },
  { name: '90%', username: 'user0' },
  { name: 'all', username: 'admin' },
  { name: 'sorts last', username: SORTS_LAST },
  { name: 'restricted', username: RESTRICTED },
  { name: 'guest', username: GUEST },
];
