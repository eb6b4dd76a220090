import type { BorrowedBitmap } from './bitmap.ts';

const CAPACITY = 1024;
/** A new chunk leaves room, so that the first writes do not split every one. */
export const FILLED = 896;
/** Asking a set about one record costs as much as looking up where this many of its members stand. */
const HAS_COST = 3;

/** A stretch of the order. */
interface Chunk {
  readonly id: number;
  readonly seqs: Uint32Array;
  length: number;
  /** Its index among the chunks, in order. */
  position: number;
}

/** Records in an order, as a list of short arrays: a record can move without shifting the rest. */
export class Ranking {
  readonly #inOrder: Chunk[] = [];
  /** Id 0 is no chunk. */
  readonly #byId: (Chunk | undefined)[] = [undefined];
  readonly #emptied: Chunk[] = [];
  /** By `seq`. */
  #chunkIds = new Uint32Array(0);

  get bytes(): number {
    return this.#chunkIds.byteLength + (this.#byId.length - 1) * CAPACITY * 4;
  }

  has(seq: number): boolean {
    return this.#chunkOf(seq) !== undefined;
  }

  /** Makes room for records up to `seq`. */
  reserve(seq: number): void {
    if (seq < this.#chunkIds.length) return;
    const grown = new Uint32Array(Math.ceil(seq * 1.06) + 64);
    grown.set(this.#chunkIds);
    this.#chunkIds = grown;
  }

  append(seqs: Uint32Array): void {
    for (let start = 0; start < seqs.length; start += FILLED) {
      this.#addChunk(this.#inOrder.length, seqs.subarray(start, start + FILLED));
    }
  }

  remove(seq: number): void {
    const chunk = this.#chunkOf(seq);
    if (!chunk) return;
    const index = chunk.seqs.indexOf(seq);
    chunk.seqs.copyWithin(index, index + 1, chunk.length--);
    this.#chunkIds[seq] = 0;
    if (chunk.length > 0) return;
    this.#emptied.push(...this.#inOrder.splice(chunk.position, 1));
    this.#renumber(chunk.position);
  }

  /** Puts a record right after another, or first of all. */
  insert(seq: number, after: number | undefined): void {
    const chunk = after === undefined ? this.#inOrder[0] : this.#chunkOf(after);
    if (!chunk && after !== undefined) throw new Error(`The record ${after} has no place in the order`);
    if (!chunk) {
      this.#addChunk(0, Uint32Array.of(seq));
      return;
    }
    const index = after === undefined ? 0 : chunk.seqs.indexOf(after) + 1;
    chunk.seqs.copyWithin(index + 1, index, chunk.length++);
    chunk.seqs[index] = seq;
    this.reserve(seq);
    this.#chunkIds[seq] = chunk.id;
    if (chunk.length < CAPACITY) return;
    chunk.length /= 2;
    this.#addChunk(chunk.position + 1, chunk.seqs.subarray(chunk.length));
  }

  /**
   * The first `limit` members of a set, going forwards (`step` 1) or backwards (-1) from one end or from a record
   * that is here. They come in no particular order.
   */
  first(set: BorrowedBitmap, limit: number, step: 1 | -1, after?: number): number[] {
    const found: number[] = [];
    const scan = ({ seqs, length }: Chunk, from = step > 0 ? 0 : length - 1): void => {
      for (let index = from; index >= 0 && index < length && found.length < limit; index += step) {
        const seq = seqs[index] ?? 0;
        if (set.has(seq)) found.push(seq);
      }
    };
    let chunk = after === undefined ? this.#inOrder.at(step > 0 ? 0 : -1) : this.#chunkOf(after);
    if (chunk) scan(chunk, after === undefined ? undefined : chunk.seqs.indexOf(after) + step);

    // Scanning is quick for a large set that is spread evenly. Otherwise, going through the set is.
    const expected = (limit * this.#inOrder.length * FILLED) / set.size;
    let budget = expected * HAS_COST < set.size ? Math.min(3 * expected, set.size / HAS_COST) : 0;
    for (; found.length < limit; budget -= FILLED) {
      chunk = chunk && this.#inOrder[chunk.position + step];
      if (!chunk) break;
      if (budget > 0) scan(chunk);
      else {
        chunk = this.#gather(set, chunk.position, step, limit, found);
        if (chunk) scan(chunk);
      }
    }
    return found;
  }

  /** Adds the members in whole chunks from `start`, and gives the chunk in which `limit` would be reached. */
  #gather(
    set: BorrowedBitmap,
    start: number,
    step: number,
    limit: number,
    found: number[],
  ): Chunk | undefined {
    const [members, chunkIds] = [set.toUint32Array(), this.#chunkIds];
    const counts = new Uint16Array(this.#byId.length);
    for (let index = 0; index < members.length; index++) {
      const id = chunkIds[members[index] ?? 0] ?? 0;
      counts[id] = (counts[id] ?? 0) + 1;
    }
    const isTaken = new Uint8Array(counts.length);
    let [chunk, total] = [this.#inOrder[start], found.length];
    for (; chunk && total + (counts[chunk.id] ?? 0) < limit; chunk = this.#inOrder[chunk.position + step]) {
      total += counts[chunk.id] ?? 0;
      isTaken[chunk.id] = 1;
    }
    for (let index = 0; found.length < total; index++) {
      const seq = members[index] ?? 0;
      if (isTaken[chunkIds[seq] ?? 0]) found.push(seq);
    }
    return chunk;
  }

  #chunkOf(seq: number): Chunk | undefined {
    return this.#byId[this.#chunkIds[seq] ?? 0];
  }

  #addChunk(position: number, seqs: Uint32Array): void {
    const chunk = this.#emptied.pop() ?? {
      id: this.#byId.length,
      seqs: new Uint32Array(CAPACITY),
      length: 0,
      position,
    };
    this.#byId[chunk.id] = chunk;
    chunk.seqs.set(seqs);
    chunk.length = seqs.length;
    for (const seq of seqs) {
      this.reserve(seq);
      this.#chunkIds[seq] = chunk.id;
    }
    this.#inOrder.splice(position, 0, chunk);
    this.#renumber(position);
  }

  #renumber(from: number): void {
    for (let position = from; position < this.#inOrder.length; position++) {
      const chunk = this.#inOrder[position];
      if (chunk) chunk.position = position;
    }
  }
}
