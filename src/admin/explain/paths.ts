import { leavesOf } from '../../model/filter.ts';
import type { Level } from '../../model/level.ts';
import type { SObject } from '../../model/object.ts';
import type { User } from '../../model/org.ts';
import { labelOf } from '../words.ts';
import { causeName, type Narrator } from './narrator.ts';
import type { Gate, Link, Route } from './routes.ts';
import type { Mention, Step, Told } from './step.ts';

/** One way from a user to a record. */
export interface Path {
  /** A row cause, or the name of a way that has no share row. */
  readonly cause: string;
  readonly level: Level;
  readonly grantedLevel: Level;
  readonly sentence: string;
  readonly steps: readonly Step[];
  /** Why `level` is below `grantedLevel`. */
  readonly limits: readonly Step[];
}

/** A path, and all that whoever is shown it learns about. Undefined stands for something that has no Id. */
export interface ToldPath {
  readonly path: Path;
  readonly mentions: readonly (Mention | undefined)[];
}

/** The routes in words, but for those that the narrator's caller can be told nothing of. */
export async function tellRoutes(
  narrator: Narrator,
  user: User,
  routes: readonly Route[],
): Promise<ToldPath[]> {
  const paths: ToldPath[] = [];
  for (const { links, gates, level, grantedLevel } of routes) {
    const parts = await Promise.all(links.map((link) => narrator.tell(user, link)));
    if (!parts.every((part) => part !== undefined)) continue;
    const told = parts.flat();
    const steps = distinct(told.map(({ mentions: _, ...step }) => step));
    const limits = distinct(gates.filter(({ isOpen }) => !isOpen).map((gate) => limitOf(user, gate)));
    const sentence = [...steps, ...limits].map(({ text }) => text).join(' ');
    paths.push({
      path: { cause: causeOf(links), level, grantedLevel, sentence, steps, limits },
      // That a gate is open tells as much about the fields that it reads as that it is shut.
      mentions: [...told.flatMap(mentionsOfStep), ...gates.flatMap(mentionsOfGate)],
    });
  }
  return paths;
}

function distinct(steps: readonly Step[]): Step[] {
  return [...new Map(steps.map((step) => [step.text, step])).values()];
}

function mentionsOfStep({ object, id, mentions = [] }: Told): Mention[] {
  return [...(object && id ? [{ object, id }] : []), ...mentions];
}

function mentionsOfGate({ on, filter }: Gate): (Mention | undefined)[] {
  return (filter ? leavesOf(filter) : []).map((leaf) =>
    leaf.kind === 'parent' || leaf.kind === 'some'
      ? undefined
      : { object: on.object.name, id: on.id, fields: [leaf.field] },
  );
}

export function missingPermission(user: User, object: SObject, permission: 'Read' | 'Edit'): Step {
  const text = object.inDevelopment
    ? `${object.name} is in development, and so is for administrators alone.`
    : `${labelOf(user)} has no ${permission} permission on ${object.name}.`;
  return { kind: 'Permission', name: `No ${permission} on ${object.name}`, text };
}

function limitOf(user: User, { on, basis }: Gate): Step {
  if (basis.kind === 'objectPermission')
    return missingPermission(user, on.object, basis.permission === 'read' ? 'Read' : 'Edit');
  if (basis.kind === 'restriction') {
    const { name, label, recordFilter } = basis.rule;
    const fallback = basis.fallback ? ` It ${basis.fallback}.` : '';
    const text = `The restriction rule ${label} keeps only records where ${recordFilter}, and ${on.name} is not one.${fallback}`;
    return { kind: 'Restriction', name, text };
  }
  const why = on.object.name === 'Contact' ? 'has no account' : 'is private';
  const whom = on.object.name === 'Opportunity' ? 'its owner and their superiors' : 'its owner';
  return { kind: 'Privacy', name: 'Private', text: `${on.name} ${why}, and so is for ${whom} alone.` };
}

const CAUSES = {
  default: 'Default',
  viewAll: 'ViewAll',
  modifyAll: 'ModifyAll',
  builtIn: 'BuiltIn',
} as const;
const RULE_CAUSES = {
  owner: 'Rule',
  criteria: 'Rule',
  guest: 'GuestRule',
  territory: 'TerritoryRule',
} as const;

/** A path is named after its last link. */
function causeOf(links: readonly Link[]): string {
  const [last, before] = [links.at(-1), links.at(-2)];
  if (!last) return CAUSES.builtIn;
  if (last.kind === 'parent')
    return before?.kind === 'share' && before.slot !== 'own' ? 'ImplicitChild' : 'ControlledByParent';
  if (last.kind !== 'share') return CAUSES[last.kind];
  const { on, grant, shares } = last;
  if (grant.kind === 'rule' && !grant.via) return RULE_CAUSES[grant.rule.kind];
  return causeName(on, shares[0]?.cause) ?? 'Manual';
}
