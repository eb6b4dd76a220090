// Prints the chart of docs/performance.md from a run's findings: node --import tsx bench/chart.ts FINDINGS.json
import { readFindings } from './findings.ts';
import { PERSONAS } from './personas.ts';

const findings = readFindings(process.argv[2] ?? '');
if (!['Bare', 'live policy'].every((name) => findings.some(({ against }) => against === name))) {
  console.error(
    'Give the findings of a run that had `page` and `rls`, such as bench/.data/findings-1000000.json',
  );
  process.exit(2);
}

const SERIES = [
  { name: 'Bare', against: 'Bare', side: 'theirs', colour: '#8c959f' },
  { name: 'Rowcause', against: 'Bare', side: 'ours', colour: '#0969da' },
  { name: 'Rowcause, no cache', against: 'Rowcause, no cache', side: 'theirs', colour: '#80ccff' },
  { name: 'RLS on a share table', against: 'policy on a share table', side: 'theirs', colour: '#d4a72c' },
  { name: 'RLS, live', against: 'live policy', side: 'theirs', colour: '#cf222e' },
] as const;
const TICKS = [0.1, 1, 10, 100, 1000, 10_000];
const [WIDTH, LEFT, RIGHT, TOP, ROW] = [760, 100, 30, 76, 30];
const BOTTOM = TOP + ROW * PERSONAS.length;

const xOf = (ms: number): string =>
  (LEFT + ((Math.log10(ms) + 1) / (TICKS.length - 1)) * (WIDTH - LEFT - RIGHT)).toFixed(1);
const text = (x: number | string, y: number, anchor: string, words: string): string =>
  `<text x="${x}" y="${y}" text-anchor="${anchor}">${words}</text>`;
const dot = (x: number | string, y: number, colour: string): string =>
  `<circle cx="${x}" cy="${y}" r="5.5" fill="${colour}" stroke="#fff"/>`;

const parts = [
  `<rect width="100%" height="100%" fill="#fff"/>`,
  `<text x="16" y="24" font-weight="600" font-size="15">A sorted page of 50 with its count, by how much the user sees (median, log scale)</text>`,
  ...SERIES.flatMap(({ name, colour }, index) => {
    const x = 22 + SERIES.slice(0, index).reduce((sum, each) => sum + each.name.length * 7 + 36, 0);
    return [dot(x, 48, colour), text(x + 11, 52, 'start', name)];
  }),
  ...TICKS.flatMap((ms) => [
    `<path d="M${xOf(ms)} ${TOP}V${BOTTOM}" stroke="#d8dee4"/>`,
    text(xOf(ms), BOTTOM + 18, 'middle', ms < 1000 ? `${ms} ms` : `${ms / 1000} s`),
  ]),
  ...PERSONAS.flatMap(({ name }, index) => {
    const y = TOP + ROW * (index + 0.5);
    const pages = findings.filter(({ work, persona }) => persona === name && work.startsWith('sorted page'));
    const dots = SERIES.flatMap(({ against, side, colour }) => {
      const times = pages.find((finding) => finding.against === against)?.[side];
      return times ? dot(xOf(times.median), y, colour) : [];
    });
    return [
      text(LEFT - 12, y + 4, 'end', name),
      `<path d="M${LEFT} ${y}H${WIDTH - RIGHT}" stroke="#eef1f4"/>`,
      ...dots,
    ];
  }),
];
console.log(`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${BOTTOM + 30}" font-family="sans-serif" font-size="13" fill="#1f2328">
<title>Time for a sorted page, by contender and persona</title>
${parts.join('\n')}
</svg>`);
