import { applySaves } from '../../admin/edits/apply.ts';
import { createQueue } from '../../admin/edits/queues.ts';
import { moveRole } from '../../admin/edits/roles.ts';
import { GROUP_PREFIX, newId } from '../../model/id.ts';
import { sessionOf } from '../builder.ts';
import type { AdminBuilder } from './guard.ts';
import type { RuleParts } from './rule-parts.ts';

/** Users, roles and groups are records, with the mutations of any other. These are the two short cuts. */
export function addPeople({ types, mutations }: AdminBuilder, parts: RuleParts): void {
  const queueInput = types.inputType('CreateQueueInput', {
    description: 'A new queue.',
    fields: (t) => ({
      name: t.string({ required: true, description: 'Its developer name.' }),
      label: t.string({ description: 'The name that people see. The same as `name` if left out.' }),
      objects: t.stringList({ required: true, description: 'The objects whose records it can own.' }),
      members: t.field({ type: [parts.targetInput], description: 'Who has All on what it owns.' }),
      doesIncludeBosses: t.boolean({
        description: "Whether the members' superiors do too. True if left out.",
      }),
    }),
  });

  mutations((t) => ({
    moveRole: t.boolean({
      description: 'Moves a role with all the roles below it. It holds at once. Always true.',
      args: {
        name: t.arg.string({ required: true, description: "The role's developer name." }),
        parent: t.arg.string({ description: "The new parent's developer name. Null makes it a top role." }),
      },
      resolve: async (_, args, context) => {
        await applySaves(sessionOf(context), (org) => moveRole(org, args));
        return true;
      },
    }),
    createQueue: t.id({
      description:
        'Adds a queue with its objects and members, all or nothing, and gives the Id of its Group.',
      args: { input: t.arg({ type: queueInput, required: true, description: 'The queue.' }) },
      resolve: async (_, { input }, context) => {
        const id = newId(GROUP_PREFIX);
        await applySaves(sessionOf(context), (org) => createQueue(org, input, id));
        return id;
      },
    }),
  }));
}
