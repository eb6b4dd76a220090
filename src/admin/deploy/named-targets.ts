import type { Project, Sourced } from '../../model/project.ts';
import { type Target, type TargetType, targetsOfRule } from '../../model/rule.ts';
import type { Origin } from './org-draft.ts';

/** Real files also have names such as `${roleName}`, for a build script to fill in. */
const DEVELOPER_NAME = /^[A-Za-z]\w{0,254}$/;

export interface NamedTarget extends Target {
  readonly name: string;
  readonly origin: Origin;
}

/** The targets of some types that a project's rules and queues name, and that could be made if they are missing. */
export function namedTargets(project: Project, types: readonly TargetType[]): NamedTarget[] {
  const from = (origin: Sourced<unknown>, targets: readonly Target[]): NamedTarget[] =>
    targets.flatMap(({ type, name = '' }) =>
      types.includes(type) && (type === 'guestUser' || DEVELOPER_NAME.test(name))
        ? { type, name, origin }
        : [],
    );
  return [
    ...project.sharingRules.flatMap((rule) => from(rule, targetsOfRule(rule.definition))),
    ...project.queues.flatMap((queue) => from(queue, queue.definition.members)),
  ];
}
