import { distance } from 'fastest-levenshtein';

/** The name that `text` is the fewest edits from, whatever their case. */
export function nearest(text: string, names: Iterable<string>): string | undefined {
  const wanted = text.toLowerCase();
  const edits = (name: string): number => {
    const lower = name.toLowerCase();
    return Math.min(distance(wanted, lower), distance(wanted, lower.replace(/__c$/, '')));
  };
  return [...names].sort((a, b) => edits(a) - edits(b))[0];
}
