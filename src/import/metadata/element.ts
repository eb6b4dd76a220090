import { quote, RowcauseError } from '../../model/errors.ts';
import type { Sourced } from '../../model/project.ts';

/** A line of a file, which is named from the project's folder. */
export interface Place {
  readonly file: string;
  readonly line: number;
}

export interface Element extends Place {
  readonly tag: string;
  /** Trimmed. */
  readonly text: string;
  readonly children: readonly Element[];
}

export function invalidAt({ file, line }: Place, message: string): RowcauseError {
  return new RowcauseError('INVALID_METADATA', `${file} line ${line}: ${message}`);
}

export function sourced<T>({ file, line }: Place, definition: T): Sourced<T> {
  return { file, line, definition };
}

export function childrenOf(parent: Element | undefined, tag: string): Element[] {
  return parent?.children.filter((child) => child.tag === tag) ?? [];
}

/** The one child with this tag. Two that differ are refused, because either reading would be a guess. */
export function childOf(parent: Element | undefined, tag: string): Element | undefined {
  const [first, ...others] = childrenOf(parent, tag);
  const rival = others.find((other) => !first || !isSameContent(first, other));
  if (rival) throw invalidAt(rival, `<${tag}> is given twice; keep one`);
  return first;
}

export function isSameContent(one: Element, other: Element): boolean {
  const content = ({ text, children }: Element): unknown => [
    text,
    children.map((child) => [child.tag, content(child)]),
  ];
  return JSON.stringify(content(one)) === JSON.stringify(content(other));
}

/** An element that holds a value. One with elements inside would pass for a blank, which has a meaning of its own. */
function leaf(element: Element): Element {
  const [inner] = element.children;
  if (inner) throw invalidAt(inner, `<${element.tag}> holds text, not <${inner.tag}>`);
  return element;
}

function leafOf(parent: Element | undefined, tag: string): Element | undefined {
  const child = childOf(parent, tag);
  return child && leaf(child);
}

/** A child's text; undefined if the child is absent or empty. */
export function textIn(parent: Element | undefined, tag: string): string | undefined {
  return leafOf(parent, tag)?.text || undefined;
}

export function textsIn(parent: Element | undefined, tag: string): string[] {
  return childrenOf(parent, tag).flatMap((child) => leaf(child).text || []);
}

export function missing(parent: Element, tag: string): never {
  throw invalidAt(parent, `<${parent.tag}> needs <${tag}>`);
}

export function requiredText(parent: Element, tag: string): string {
  return textIn(parent, tag) ?? missing(parent, tag);
}

/** One of `choices`, however the file spells its capitals. */
export function choiceIn<Choice extends string>(
  parent: Element | undefined,
  tag: string,
  choices: readonly Choice[],
): Choice | undefined {
  const child = leafOf(parent, tag);
  if (!child?.text) return undefined;
  const choice = choices.find((each) => each.toLowerCase() === child.text.toLowerCase());
  if (choice) return choice;
  throw invalidAt(child, `<${tag}> cannot be ${quote(child.text)}; use one of ${choices.join(', ')}`);
}

export function flagIn(parent: Element | undefined, tag: string): boolean | undefined {
  const choice = choiceIn(parent, tag, ['true', 'false', '1', '0']);
  return choice && (choice === 'true' || choice === '1');
}

export function integerIn(parent: Element, tag: string): number | undefined {
  const child = leafOf(parent, tag);
  if (!child?.text) return undefined;
  if (/^\d{1,15}$/.test(child.text)) return Number(child.text);
  throw invalidAt(child, `<${tag}> must be a whole number, not ${quote(child.text)}`);
}

/** For where a misspelt element, if it were passed over, would drop a condition and so open access. */
export function refuseOtherTags(parent: Element, tags: readonly string[]): void {
  const other = parent.children.find(({ tag }) => !tags.includes(tag));
  if (other) throw invalidAt(other, `<${other.tag}> is not supported here; use ${tags.join(', ')}`);
}
