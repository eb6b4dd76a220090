import { remember } from '../../model/memo.ts';
import type { Warning } from '../../model/project.ts';

const NAMES_SHOWN = 5;

/** What was skipped or assumed while a project was read. */
export class Warnings {
  readonly #single: Warning[] = [];
  readonly #kinds = new Map<string, { file: string; names: Set<string> }>();

  add({ file }: { readonly file: string }, message: string): void {
    this.#single.push({ file, message });
  }

  /** For what projects have by the hundred. All of a kind make one warning, which names the first file. */
  tally({ file }: { readonly file: string }, kind: string, name: string): void {
    remember(this.#kinds, kind, () => ({ file, names: new Set<string>() })).names.add(name);
  }

  list(): Warning[] {
    const tallies = [...this.#kinds].map(([kind, { file, names }]) => ({
      file,
      message: `${kind}: ${someOf([...names])}`,
    }));
    return [...this.#single, ...tallies];
  }
}

/** `A, B, C, D, E and 3 more` */
export function someOf(names: readonly string[]): string {
  const more = names.length > NAMES_SHOWN ? ` and ${names.length - NAMES_SHOWN} more` : '';
  return names.slice(0, NAMES_SHOWN).join(', ') + more;
}
