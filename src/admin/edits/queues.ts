import { findTarget } from '../../access/targets.ts';
import { at, quote } from '../../model/errors.ts';
import type { Org } from '../../model/org.ts';
import type { SaveRequest } from '../../records/save.ts';
import { checkName } from '../validate-names.ts';
import { type Optional, refused } from './input.ts';
import { ownedObject } from './objects.ts';
import { principalOf, type TargetInput } from './references.ts';

export type NewQueue = { readonly name: string; readonly objects: readonly string[] } & Optional<{
  label: string;
  doesIncludeBosses: boolean;
  members: readonly TargetInput[];
}>;

/** The queue is loaded, not inserted, so that it has the `id` which its other records name. */
export function createQueue(org: Org, input: NewQueue, id: string): SaveRequest[] {
  const { name } = input;
  checkName('component', name, 'queue');
  if (findTarget(org, { type: 'queue', name })) throw refused(`the queue ${quote(name)} exists already`);
  return at(`queue ${name}`, (): SaveRequest[] => {
    const queue = {
      Id: id,
      Type: 'Queue',
      DeveloperName: name,
      Name: input.label ?? name,
      DoesIncludeBosses: input.doesIncludeBosses ?? true,
    };
    const objects = new Set(input.objects.map((object) => ownedObject(org, object, 'a queue as owner').name));
    const members = new Set(input.members?.map((member) => principalOf(org, member).id));
    const insert = (object: string, records: Record<string, unknown>[]): SaveRequest[] =>
      records.length > 0 ? [{ object, operation: 'insert', records, allOrNone: true }] : [];
    return [
      { object: 'Group', operation: 'load', records: [queue], allOrNone: true },
      ...insert(
        'QueueSobject',
        [...objects].map((SobjectType) => ({ QueueId: id, SobjectType })),
      ),
      ...insert(
        'GroupMember',
        [...members].map((UserOrGroupId) => ({ GroupId: id, UserOrGroupId })),
      ),
    ];
  });
}
