import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import type { Finding } from './run.ts';

export function readFindings(file: string): Finding[] {
  return existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : [];
}

/** Replaces the earlier findings of the same works, so that a world can be measured in several runs. */
export function saveFindings(file: string, findings: readonly Finding[]): void {
  const others = readFindings(file).filter((old) => !findings.some(({ work }) => work === old.work));
  writeFileSync(file, JSON.stringify([...others, ...findings]));
}
