import { z } from 'zod';
import { quote, RowcauseError } from '../model/errors.ts';
import { ACCOUNT_CHILDREN } from '../model/level.ts';
import type { SObject } from '../model/object.ts';
import type { NetChange } from '../recalc/code.ts';
import type { ShareCounts } from '../recalc/managed-shares.ts';
import type { Engine } from '../records/engine.ts';
import {
  addGrants,
  holdReason,
  lockById,
  reasonNamed,
  removeGrants,
  replaceGrants,
} from '../records/reason-shares.ts';
import { readerIn, systemWriter, type Writer } from '../records/writer.ts';
import { checked, IDS } from './arguments.ts';
import { createReader, toRecord } from './reader.ts';
import { type Turn, takingTurns } from './turns.ts';
import type { RecordReader } from './types/records.ts';
import type { RowcauseOptions } from './types/rowcause.ts';
import type { Hook, ReasonShares, Recalculation } from './types/sharing.ts';

const GRANTEE = z.object({ recordId: z.string(), userOrGroupId: z.string() });
const SHARES = z.array(
  z.strictObject({
    ...GRANTEE.shape,
    level: z.enum(['Read', 'Edit']),
    childLevels: z.partialRecord(z.enum(ACCOUNT_CHILDREN), z.enum(['None', 'Read', 'Edit'])).optional(),
    expiresAt: z.string().optional(),
  }),
);

/** Makes the engine's writes and jobs call the application's code. */
export function installCode(engine: Engine, { hooks = {}, recalculations = {} }: RowcauseOptions): void {
  const { code, knownOrg: org } = engine;
  for (const [name, recalculation] of Object.entries(recalculations)) {
    reasonNamed(org, name);
    code.recalculations.set(name, (t, ids) => recalculate(systemWriter(t), name, recalculation, ids));
  }
  for (const [name, hook] of Object.entries(hooks)) {
    const object = org.objects.get(name);
    if (!object || object.kind === 'share') {
      const cause = object ? 'shares have no hooks' : 'there is no such object. Deploy it first';
      throw new RowcauseError('BAD_USER_INPUT', `The hook on ${quote(name)} would never run: ${cause}`);
    }
    code.hooks.set(name, (t, current, changes) => runHook(systemWriter(t), hook, current, changes));
  }
}

function systemReader(writer: Writer, turn: Turn): RecordReader {
  return createReader((work) => turn(() => work(readerIn(writer))), 'EVERYTHING');
}

/** The function reads only once the records are locked, so of two that race, the later sees the other's write. */
async function recalculate(
  writer: Writer,
  name: string,
  recalculation: Recalculation,
  ids: readonly string[],
): Promise<ShareCounts> {
  const reason = await holdReason(writer, name);
  const rows = await lockById(writer, reason.object, ids);
  if (rows.length === 0) return { added: 0, updated: 0, removed: 0 };
  const records = rows.map(({ values }) => toRecord(reason.object, values));
  const shares = await takingTurns(async (turn) =>
    recalculation({ records, system: systemReader(writer, turn) }),
  );
  return replaceGrants(writer, reason, rows, checked('shares', SHARES, shares));
}

function sharesOf(writer: Writer, turn: Turn, name: string): ReasonShares {
  return {
    add: (shares) =>
      turn(async () => addGrants(writer, await holdReason(writer, name), checked('shares', SHARES, shares))),
    remove: (shares) =>
      turn(async () =>
        removeGrants(writer, await holdReason(writer, name), checked('shares', z.array(GRANTEE), shares)),
      ),
    recalculate: (ids) =>
      turn(async () => {
        await recalculationOf(writer.backend, name)(writer, checked('recordIds', IDS, ids));
      }),
  };
}

export function recalculationOf(backend: Writer['backend'], name: string) {
  const recalculation = backend.code.recalculations.get(name);
  if (recalculation) return recalculation;
  throw new RowcauseError('BAD_USER_INPUT', `The option recalculations has no function for ${quote(name)}`);
}

async function runHook(
  writer: Writer,
  hook: Hook,
  object: SObject,
  written: readonly NetChange[],
): Promise<void> {
  const changes = written.map(({ before, after }) => ({
    id: String((after ?? before)?.Id),
    before: before && toRecord(object, before),
    after: after && toRecord(object, after),
  }));
  try {
    await takingTurns(async (turn) =>
      hook({ changes, system: systemReader(writer, turn), shares: (name) => sharesOf(writer, turn, name) }),
    );
  } catch (error) {
    // A refusal is shown to the caller, and one made in system mode may tell of what they cannot read.
    throw error instanceof RowcauseError
      ? new Error(`The hook on ${object.name} failed: ${error.message}`)
      : error;
  }
}
