import { hash } from 'node:crypto';
import { BASE62, withCheck } from './id.ts';

/*
 * Cursors and share Ids must carry a row's `seq`, which would tell how many hidden records came before it.
 * So they carry it enciphered. No cipher in Node has a block small enough for an Id's 12 characters, so this
 * is the textbook way to make one: a four-round Feistel network over 64 bits, with a keyed hash as its round.
 */

const LENGTH = 12;
const HALF = 0xffffffffn;

function feistel(key: string, block: bigint, rounds: readonly number[]): bigint {
  let [left, right] = [block >> 32n, block & HALF];
  for (const round of rounds) {
    [left, right] = [right, left ^ BigInt(`0x${hash('sha256', `${key}:${round}:${right}`).slice(0, 8)}`)];
  }
  return (right << 32n) | left;
}

/** A number below 2^64 as 12 letters and digits that tell nothing without `key`. */
export function seal(key: string, number: bigint): string {
  let text = '';
  for (let rest = feistel(key, number, [0, 1, 2, 3]); text.length < LENGTH; rest /= 62n) {
    text = BASE62[Number(rest % 62n)] + text;
  }
  return text;
}

/** Undefined for text that `seal` cannot have made from a number that fits PostgreSQL's `bigint`. */
export function unseal(key: string, text: string): bigint | undefined {
  if (!/^[0-9A-Za-z]{12}$/.test(text)) return undefined;
  const block = [...text].reduce((sum, character) => sum * 62n + BigInt(BASE62.indexOf(character)), 0n);
  const number = block >> 64n === 0n ? feistel(key, block, [3, 2, 1, 0]) : undefined;
  return number !== undefined && number >> 63n === 0n ? number : undefined;
}

export function sealedId(secret: string, prefix: string, number: bigint): string {
  return withCheck(prefix + seal(secret + prefix, number));
}

export function unsealId(secret: string, prefix: string, id: string): bigint | undefined {
  return id.startsWith(prefix) ? unseal(secret + prefix, id.slice(3, 15)) : undefined;
}
