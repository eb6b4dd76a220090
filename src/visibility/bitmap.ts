import { RoaringBitmap32 } from 'roaring-wasm';

/** A set of `seq`s. It lives in WebAssembly's memory, so its owner must `dispose` of it. */
export type Bitmap = RoaringBitmap32;
export const Bitmap = RoaringBitmap32;

/** A set that belongs to the cache: not to be changed, nor kept past the next `await`. */
export type BorrowedBitmap = Pick<
  Bitmap,
  'has' | 'size' | 'maximum' | 'rank' | 'select' | 'toUint32Array' | 'join'
>;

const OVERHEAD_BYTES = 200;

export function bytesOf(bitmap: Bitmap): number {
  return bitmap.getSerializationSizeInBytes('portable') + OVERHEAD_BYTES;
}

/** One bit for each `seq`, lowest first, as PostgreSQL's `get_bit` counts them. */
export function toBits(bitmap: BorrowedBitmap): Uint8Array {
  const bits = new Uint8Array((bitmap.maximum() >> 3) + 1);
  const seqs = bitmap.toUint32Array();
  for (let index = 0; index < seqs.length; index++) {
    const seq = seqs[index] ?? 0;
    bits[seq >> 3] = (bits[seq >> 3] ?? 0) | (1 << (seq & 7));
  }
  return bits;
}
