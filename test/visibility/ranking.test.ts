import { expect, test } from 'vitest';
import { seeded } from '../../bench/random.ts';
import { Bitmap } from '../../src/visibility/bitmap.ts';
import { Ranking } from '../../src/visibility/ranking.ts';

const ascending = (seqs) => seqs.toSorted((one, other) => one - other);

test.each([1, 2, 3])(
  'a ranking picks what a plain list does, through splits and emptied chunks (%i)',
  (seed) => {
    const random = seeded(seed);
    const list = Array.from({ length: 6000 }, (_, index) => ((index * 3571) % 6000) + 1);
    const ranking = new Ranking();
    ranking.append(Uint32Array.from(list));

    for (let round = 0, next = list.length; round < 12; round++) {
      // A stretch leaves, and a crowd arrives at one place.
      for (const seq of list.splice(random.below(list.length), random.below(2000))) ranking.remove(seq);
      for (
        let at = round % 3 === 0 ? 0 : random.below(list.length), left = random.below(2000);
        left > 0;
        left--
      ) {
        ranking.insert(++next, list[at - 1]);
        list.splice(at, 0, next);
        at += random.below(2);
      }

      const spread = (share) => list.filter(() => random.fraction() < share);
      for (const members of [[], spread(0.002), spread(0.2), list, list.slice(-1500), list.slice(0, 40)]) {
        // A set may have records that are in another run.
        const set = new Bitmap([...members, next + 1]);
        for (const step of [1, -1]) {
          for (const after of [undefined, random.of(list)]) {
            const ordered = step > 0 ? list : list.toReversed();
            const limit = random.of([1, 51, 2001]);
            const expected = ordered.slice(ordered.indexOf(after) + 1).filter((seq) => set.has(seq));
            expect(ascending(ranking.first(set, limit, step, after))).toEqual(
              ascending(expected.slice(0, limit)),
            );
          }
        }
        set.dispose();
      }
    }
  },
);
