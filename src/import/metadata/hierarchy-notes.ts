import type { Metadata } from '../../model/metadata.ts';
import type { ObjectDefinition } from '../../model/object.ts';
import type { Project } from '../../model/project.ts';
import { someOf } from './warnings.ts';

/**
 * Where Grant Access Using Hierarchies is taken to be on. The Metadata API does not carry the switch of a custom
 * object at all, nor that of a queue before version 67.
 */
export function hierarchyNotes(known: Metadata, project: Pick<Project, 'objects' | 'queues'>): string[] {
  const objects = project.objects
    .map(({ definition }) => definition)
    .filter((object) => isAssumedOn(object, known.object.get(object.name)));
  const queues = project.queues
    .map(({ definition }) => definition)
    .filter(({ doesIncludeBosses }) => doesIncludeBosses === undefined);
  const note = (noun: string, items: readonly { name: string }[], tag: string): string[] =>
    items.length === 0
      ? []
      : [
          `Grant Access Using Hierarchies is assumed to be on for ${noun} whose files do not say (${someOf(items.map(({ name }) => name))}). ` +
            `Where it is off in Salesforce, add <${tag}>false</${tag}>`,
        ];
  return [
    ...note('custom objects', objects, 'grantAccessUsingHierarchies'),
    ...note('new queues', queues, 'doesIncludeBosses'),
  ];
}

function isAssumedOn(stated: ObjectDefinition, deployed: ObjectDefinition | undefined): boolean {
  const isDetail = [...stated.fields, ...(deployed?.fields ?? [])].some(
    ({ type }) => type === 'MasterDetail',
  );
  const setting = stated.grantAccessUsingHierarchies ?? deployed?.grantAccessUsingHierarchies;
  return stated.name.endsWith('__c') && !isDetail && setting === undefined;
}
