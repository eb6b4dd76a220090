import type { SaveError } from '../model/errors.ts';
import { groupBy } from '../model/memo.ts';
import { checkBatchSize, type SaveRequest, type SaveResult, saveRecords } from './save.ts';
import type { Session } from './session.ts';
import { type RecordInput, ROLLED_BACK } from './write/batch.ts';
import { inTransaction } from './writer.ts';

interface Addressed {
  readonly object: string;
  /** For a delete, only its `Id`. */
  readonly record: RecordInput;
}

/** A record and its object, or why the caller has refused it already. */
export type MixedItem = Addressed | SaveError;

export interface MixedRequest {
  readonly operation: 'insert' | 'update' | 'delete';
  readonly allOrNone: boolean;
  readonly items: readonly MixedItem[];
}

/** Thrown to undo the objects that were written before one was refused. */
class Abandoned extends Error {}

/** Writes records of several objects in one transaction, an object at a time, and gives a result for each in order. */
export async function saveMixed(
  session: Session,
  { operation, allOrNone, items }: MixedRequest,
): Promise<SaveResult[]> {
  checkBatchSize(session, items);
  const addressed = items.filter((item) => 'object' in item);
  const saved = new Map<MixedItem, SaveResult | undefined>();
  const results = (): SaveResult[] =>
    items.map((item) => saved.get(item) ?? failed('object' in item ? ROLLED_BACK : item));
  try {
    return await inTransaction(session, async (writer) => {
      for (const [object, some] of groupBy(addressed, (item) => item.object)) {
        const records = some.map(({ record }) => record);
        const request: SaveRequest =
          operation === 'delete'
            ? { object, allOrNone, operation, ids: records.map(({ Id }) => String(Id)) }
            : { object, allOrNone, operation, records };
        const outcomes = await saveRecords(writer, request);
        for (const [index, item] of some.entries()) saved.set(item, outcomes[index]);
      }
      if (allOrNone && results().some(({ success }) => !success)) throw new Abandoned();
      return results();
    });
  } catch (error) {
    if (!(error instanceof Abandoned)) throw error;
    return results().map((result) => (result.success ? failed(ROLLED_BACK) : result));
  }
}

function failed(error: SaveError): SaveResult {
  return { success: false, id: null, created: false, errors: [error] };
}
