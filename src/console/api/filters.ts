const literal = (text: string): string => text.replace(/[\\%_]/g, '\\$&');

export const containing = (text: string) => ({ like: `%${literal(text)}%` });

export const startingWith = (text: string) => ({ like: `${literal(text)}%` });

/** A filter for roles, groups or territories. */
export function named(text: string): object {
  return text ? { or: [{ Name: containing(text) }, { DeveloperName: containing(text) }] } : {};
}
