import type { GroupDefinition, QueueDefinition, RoleDefinition, Sourced } from '../../model/project.ts';
import type { Target } from '../../model/rule.ts';
import type { Catalogue } from './catalogue.ts';
import { childrenOf, type Element, flagIn, sourced, textIn, textsIn } from './element.ts';
import { checkedName, withoutNamespace } from './names.ts';
import { readChildLevels, readTarget } from './read-access.ts';
import { componentsOf, type Source } from './source.ts';

export function readRoles(source: Source): Sourced<RoleDefinition>[] {
  return componentsOf(source, 'role', 'role').map(({ name, element }) => {
    const parent = textIn(element, 'parentRole');
    return sourced(element, {
      name,
      label: textIn(element, 'name') ?? name,
      parent: parent && checkedName(element, 'component', withoutNamespace(parent, source.namespace), 'role'),
      childLevels: readChildLevels(element),
    });
  });
}

export function readGroups(source: Source): Sourced<GroupDefinition>[] {
  return componentsOf(source, 'group', 'group').map((group) => sourced(group.element, readGroup(group)));
}

export function readQueues(source: Source, catalogue: Catalogue): Sourced<QueueDefinition>[] {
  return componentsOf(source, 'queue', 'queue').map((queue) => {
    const { element } = queue;
    const objects = childrenOf(element, 'queueSobject')
      .flatMap((entry) => textsIn(entry, 'sobjectType'))
      .flatMap((written) => {
        const object = catalogue.objects.find(written);
        if (!object)
          source.warnings.tally(element, 'queues cannot own objects that are not deployed', written);
        return object ?? [];
      });
    return sourced(element, { ...readGroup(queue), objects, members: readMembers(source, element) });
  });
}

function readGroup({ name, element }: { name: string; element: Element }): GroupDefinition {
  return {
    name,
    label: textIn(element, 'name') ?? name,
    doesIncludeBosses: flagIn(element, 'doesIncludeBosses'),
  };
}

/** Members come in a list for each kind: `<users><user>…`. */
function readMembers({ namespace, warnings }: Source, queue: Element): Target[] {
  return childrenOf(queue, 'queueMembers')
    .flatMap(({ children }) => children)
    .flatMap((list) => (list.text ? list : list.children))
    .flatMap((member) => {
      const target = readTarget(member, namespace);
      if (target && target.type !== 'guestUser') return target;
      warnings.add(member, `skipped <${member.tag}>: it is not a supported kind of queue member`);
      return [];
    });
}
