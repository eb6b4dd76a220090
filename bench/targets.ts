import { figure, spread } from './report.ts';
import type { Finding } from './run.ts';

/** A bound on the ratio of a work's medians to those that it is held against, or on its own median. */
type Target = { readonly work: string; readonly label?: string; readonly of?: 'p95' | 'itself' } & (
  | { readonly most: number }
  | { readonly least: number }
);

const FIRSTS = ["a user's first request", 'first after a start', 'first after an org change'];
const atMost = (most: number, ...works: string[]): Target[] => works.map((work) => ({ work, most }));

/** They are set for a world of a million. */
const TARGETS: readonly Target[] = [
  ...atMost(2, 'sorted page'),
  { work: 'sorted page', label: 'sorted page, p95', of: 'p95', most: 3 },
  ...atMost(1 / 50, 'sorted page, worst persona of each'),
  ...atMost(2, 'page with parents', 'accounts with children', 'page 1,000', 'record by Id'),
  ...atMost(1.5, 'filtered count', 'grouped aggregate', 'sort with no index', ...FIRSTS),
  ...FIRSTS.map((work): Target => ({ work: `${work}: stall`, of: 'itself', most: 20 })),
  { work: 'throughput', least: 0.6 },
  { work: 'throughput with writes', least: 0.7 },
  ...atMost(3, 'update that moves a record between rules', 'update that no rule matches'),
  ...atMost(2, 'role move of the 20% owner', 'new criteria rule'),
  { work: 'reads during a new rule', label: 'reads during a new rule, p95', of: 'p95', most: 2 },
  ...atMost(1, 'preview of that rule', 'preview of it for all users'),
  ...atMost(4, 'load beside COPY'),
];

function scoreOf({ ours, theirs }: Finding, of: Target['of']): number {
  return of === 'itself' || !theirs ? ours.median : ours[of ?? 'median'] / theirs[of ?? 'median'];
}

function row(target: Target, findings: readonly Finding[]): string[] {
  const { work, label = work, of } = target;
  const [worst] = findings
    .filter((finding) => finding.work === work)
    .sort((one, other) => scoreOf(other, of) - scoreOf(one, of));
  if (!worst) return [];
  const { persona = '', unit = 'ms', ours, against, theirs } = worst;
  const score = scoreOf(worst, of);
  const [bound, isMet] =
    'most' in target
      ? [`≤ ${figure(target.most)}`, score <= target.most]
      : [`≥ ${figure(target.least)}`, score >= target.least];
  const show = of === 'p95' ? ({ p95 }: Finding['ours']) => figure(p95) : spread;
  const cells = [
    label,
    persona,
    `${show(ours)} ${unit}`,
    theirs ? `${against}: ${show(theirs)}` : '',
    of === 'itself' ? '' : figure(score),
    of === 'itself' ? `${bound} ${unit}` : bound,
    isMet ? 'met' : '**missed**',
  ];
  return [`| ${cells.join(' | ')} |`];
}

/** A Markdown table of each target that was measured, for the persona who comes off worst. */
export function verdicts(findings: readonly Finding[]): string {
  return [
    '| Work | Persona | Rowcause | Against | Ratio | Target | |',
    '|---|---|--:|--:|--:|--:|---|',
    ...TARGETS.flatMap((target) => row(target, findings)),
  ].join('\n');
}
