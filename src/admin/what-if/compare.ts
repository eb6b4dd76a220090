import { RoaringArenaAllocator } from 'roaring-wasm';
import { deriveAccess } from '../../access/access-to.ts';
import { type Access, EVERYTHING, isConstant, simplify } from '../../access/expression.ts';
import type { Viewer } from '../../access/viewer.ts';
import type { Level } from '../../model/level.ts';
import { remember } from '../../model/memo.ts';
import { objectNamed, type SObject } from '../../model/object.ts';
import type { User } from '../../model/org.ts';
import { Bitmap } from '../../visibility/bitmap.ts';
import { inTurns } from '../everyone.ts';
import { needsOf } from '../needs.ts';
import type { Foresight } from './foresight.ts';
import { evaluate, type RecordSets, unite } from './record-sets.ts';
import type { SetReader } from './set-reader.ts';
import { addSuspects, noSuspects, type Suspects } from './suspects.ts';

/** One user, as they are and as they would be. */
export type ViewerPair = readonly [before: Viewer, after: Viewer];

/** The users whose level on some records of one object would go from one value to another. */
export interface Shift {
  readonly from: Level;
  readonly to: Level;
  readonly records: Bitmap;
  readonly users: { readonly user: User; readonly recordCount: number }[];
}

/** A user's access at one level. If the two are known to agree, `after` is left out. */
interface Rung {
  readonly level: Level;
  readonly before: Access;
  readonly after: Access | undefined;
}

/** Works out every shift on one object: in memory who can be affected and where, and then on those records alone. */
export async function compareAccess(
  reader: SetReader,
  foresight: Foresight,
  object: SObject,
  viewers: readonly ViewerPair[],
  signal: AbortSignal | undefined,
): Promise<Shift[]> {
  const suspects = noSuspects();
  const affected = await inTurns(signal, viewers, (pair) => {
    const rungs = rungsOf(pair, object, foresight, suspects);
    return rungs.length > 0 ? [{ user: pair[1].user, rungs }] : [];
  });
  if (affected.length === 0) return [];
  const only = await reader.readSuspects(object, suspects);
  if (only?.isEmpty) return [];
  const expressions = affected.flatMap(({ rungs }) =>
    rungs.flatMap(({ before, after }) => [before, after ?? before]),
  );
  const sets = await reader.read(object, needsOf(expressions), only);

  const shifts = new Map<string, Shift>();
  await inTurns(signal, affected, ({ user, rungs }) => {
    RoaringArenaAllocator.with(() => {
      for (const [from, to, records] of shiftsOf(sets, rungs)) {
        const shift = remember(
          shifts,
          `${from} ${to}`,
          (): Shift => ({ from, to, records: reader.newSet(), users: [] }),
        );
        if (shift.records.size < sets.all().size) shift.records.orInPlace(records);
        shift.users.push({ user, recordCount: records.size });
      }
    });
    return [];
  });
  return [...shifts.values()];
}

/**
 * From the highest level that differs down. Each level's records are among those of the next, so a record that
 * moves is in no set above the highest that differs, and in every set below the lowest.
 */
function rungsOf([was, will]: ViewerPair, object: SObject, foresight: Foresight, suspects: Suspects): Rung[] {
  const proposed = objectNamed(will.org.objects, object.name);
  const rungs = (['All', 'Edit', 'Read'] as const).map((level): Rung => {
    const a = deriveAccess(was, object, level);
    const b = foresight.restate(proposed, deriveAccess(will, proposed, level));
    const [before, after] = [simplify(a), simplify(b)];
    const isSame =
      (before.kind === 'constant' && isConstant(after, before.holds)) || !addSuspects(suspects, a, b);
    return { level, before, after: isSame ? undefined : after };
  });
  const differs = rungs.map(({ after }) => after !== undefined);
  if (!differs.includes(true)) return [];
  return rungs
    .map((rung, index) => (index > differs.lastIndexOf(true) ? { ...rung, before: EVERYTHING } : rung))
    .slice(differs.indexOf(true));
}

/** The records at each level or above, from the highest level down. */
type Reached = readonly (readonly [Level, Bitmap | undefined])[];

function* shiftsOf(sets: RecordSets, rungs: readonly Rung[]): Generator<[Level, Level, Bitmap]> {
  const evaluated = rungs.map(({ level, before, after }) => {
    const was = evaluate(sets, before);
    return { level, was, will: after ? evaluate(sets, after) : was };
  });
  const moved = unite(
    evaluated.flatMap(({ was, will }) =>
      was === will ? [] : was && will ? Bitmap.xor(was, will) : (was ?? will ?? []),
    ),
  );
  if (!moved) return;
  const before: Reached = evaluated.map(({ level, was }) => [level, was]);
  const after: Reached = evaluated.map(({ level, will }) => [level, will]);
  for (const [from, some] of byLevel(sets.all(), moved, before))
    for (const [to, records] of byLevel(sets.all(), some, after)) yield [from, to, records];
}

/** Shares records out by the highest level whose set has them. Most often one level has all, and nothing is copied. */
function* byLevel(all: Bitmap, records: Bitmap, reached: Reached): Generator<[Level, Bitmap]> {
  let rest = records;
  for (const [level, set] of reached) {
    const shared = set === all ? rest.size : set && rest.andCardinality(set);
    if (!set || !shared) continue;
    if (shared === rest.size) return yield [level, rest];
    yield [level, Bitmap.and(rest, set)];
    rest = Bitmap.andNot(rest, set);
  }
  if (!rest.isEmpty) yield ['None', rest];
}
