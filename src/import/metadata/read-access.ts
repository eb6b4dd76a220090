import type { ChildLevels, GrantLevel } from '../../model/level.ts';
import { TARGET_TYPES, type Target, type TargetType } from '../../model/rule.ts';
import { choiceIn, type Element, invalidAt } from './element.ts';
import { withoutNamespace } from './names.ts';

/** Beside the usual words: the plurals of old API versions, and the words for the members of a queue. */
const TARGET_TAGS: ReadonlyMap<string, TargetType> = new Map([
  ...TARGET_TYPES.map((type) => [type, type] as const),
  ['groups', 'group'],
  ['roles', 'role'],
  ['rolesAndSubordinates', 'roleAndSubordinates'],
  ['territories', 'territory'],
  ['territoriesAndSubordinates', 'territoryAndSubordinates'],
  ['publicGroup', 'group'],
  ['roleAndSubordinate', 'roleAndSubordinates'],
  ['roleAndSubordinateInternal', 'roleAndSubordinatesInternal'],
]);

const NAMED_BY_USERNAME: readonly TargetType[] = ['user', 'managers', 'managerSubordinates'];

/** The users that an element such as `<role>CEO</role>` names. Undefined for a kind that Rowcause lacks. */
export function readTarget(element: Element, namespace: string): Target | undefined {
  const type = TARGET_TAGS.get(element.tag);
  if (!type) return undefined;
  if (type.startsWith('all')) {
    if (!/^(?:false|0)$/i.test(element.text)) return { type };
    throw invalidAt(element, `<${element.tag}> names them all, and cannot be ${element.text}; remove it`);
  }
  if (!element.text) throw invalidAt(element, `<${element.tag}> needs a name`);
  const isUsername = NAMED_BY_USERNAME.includes(type);
  return { type, name: isUsername ? element.text : withoutNamespace(element.text, namespace) };
}

const CHILD_LEVELS = ['None', 'Read', 'Edit'] as const;

/** The levels on an account's children that a role, a territory or a rule's `accountSettings` states, or else `defaults`. */
export function readChildLevels(element: Element, defaults?: Element): ChildLevels {
  const level = (child: string): GrantLevel =>
    choiceIn(element, `${child.toLowerCase()}AccessLevel`, CHILD_LEVELS) ??
    choiceIn(defaults, `default${child}AccessLevel`, CHILD_LEVELS) ??
    'None';
  return { Contact: level('Contact'), Case: level('Case'), Opportunity: level('Opportunity') };
}
