import type { Finding } from './run.ts';
import type { Summary } from './statistics.ts';

/** Three significant digits. */
export function figure(value: number): string {
  return Number(value.toPrecision(3)).toLocaleString('en-US', { maximumFractionDigits: 4 });
}

export function spread({ median, p25, p75, count }: Summary): string {
  return count > 1 ? `${figure(median)} (${figure(p25)}–${figure(p75)})` : figure(median);
}

export const HEADER = `| Work | Persona | Unit | Rowcause | Against | | Ratio | Ratio at p95 |\n${'|---'.repeat(8)}|`;

/** A row of a Markdown table: medians, with their quartiles. */
export function row({ work, persona = '', unit = 'ms', ours, against = '', theirs }: Finding): string {
  const ratio = (of: 'median' | 'p95'): string => (theirs ? figure(ours[of] / theirs[of]) : '');
  const cells = [
    work,
    persona,
    unit,
    spread(ours),
    against,
    theirs ? spread(theirs) : '',
    ratio('median'),
    ours.count >= 20 ? ratio('p95') : '',
  ];
  return `| ${cells.join(' | ')} |`;
}
