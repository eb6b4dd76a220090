import type { OrgDraft } from './org-draft.ts';

/** The deployed rules to remove because the project lacks them. Without `prune` there are none, and each gets a warning. */
export function rulesToPrune(
  draft: OrgDraft,
  kind: 'sharing' | 'restriction' | 'territory',
  deployed: Iterable<string>,
  stated: Iterable<string>,
  prune: boolean,
): string[] {
  const kept = new Set(stated);
  const absent = [...deployed].filter((name) => !kept.has(name));
  if (prune) return absent;
  for (const name of absent) {
    draft.warn(
      { file: '.' },
      `the ${kind} rule ${name} is deployed but not in the project; --prune removes it`,
    );
  }
  return [];
}
