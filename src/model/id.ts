import { randomFillSync } from 'node:crypto';

export const BASE62 = '0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz';
const CHECK_CHARACTERS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ012345';

export const USER_PREFIX = '005';
export const GROUP_PREFIX = '00G';

/** Appends the three check characters, which record where the 15 have capitals. */
export function withCheck(id15: string): string {
  let check = '';
  for (let group = 0; group < 15; group += 5) {
    let capitals = 0;
    for (let i = 0; i < 5; i++) {
      const code = id15.charCodeAt(group + i);
      if (code >= 65 && code <= 90) capitals |= 1 << i;
    }
    check += CHECK_CHARACTERS[capitals];
  }
  return id15 + check;
}

/** The 18-character form of an Id of either length, or undefined if the text is no Id. */
export function parseId(text: string): string | undefined {
  if (!/^[0-9A-Za-z]{15}(?:[0-9A-Za-z]{3})?$/.test(text)) return undefined;
  const id = withCheck(text.slice(0, 15));
  return text.length === 15 || id.slice(15) === text.slice(15).toUpperCase() ? id : undefined;
}

export function prefixOf(id: string): string {
  return id.slice(0, 3);
}

const entropy = new Uint8Array(4096);
let used = entropy.length;

/** Random, because a counter would tell how many records the caller cannot see. */
export function newId(prefix: string): string {
  let id = prefix;
  while (id.length < 15) {
    if (used === entropy.length) {
      randomFillSync(entropy);
      used = 0;
    }
    id += BASE62[(entropy[used++] ?? 0) & 63] ?? '';
  }
  return withCheck(id);
}

/** The `index`th prefix from `a00`, or from another first letter. */
export function numberedPrefix(letter: string, index: number): string {
  return `${letter}${BASE62[Math.floor(index / 62)]}${BASE62[index % 62]}`;
}
