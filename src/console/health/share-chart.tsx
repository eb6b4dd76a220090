import { formatBytes, formatNumber, inWords } from '../ui/format.ts';
import { Empty } from '../ui/states.tsx';
import { Table } from '../ui/table.tsx';

export interface ShareTable {
  readonly object: string;
  readonly records: number;
  readonly rows: number;
  readonly bytes: number;
  readonly causes: readonly { readonly cause: string; readonly rows: number }[];
  /** The rows of records that were created in the last 30 days. */
  readonly growth: { readonly rows: number };
}

/** The style sheet has this many, and grey for the smallest causes beyond them. */
const COLOURS = 7;

/** A stacked bar for each object, all on one scale. Under each are its numbers, so colour is never the only cue. */
export function ShareChart({ tables }: { tables: readonly ShareTable[] }) {
  const totals = new Map<string, number>();
  for (const { cause, rows } of tables.flatMap(({ causes }) => causes)) {
    totals.set(cause, (totals.get(cause) ?? 0) + rows);
  }
  const largestFirst = [...totals].sort(([, a], [, b]) => b - a);
  const colourOf = (cause: string): string =>
    `colour-${Math.min(
      largestFirst.findIndex(([name]) => name === cause),
      COLOURS,
    )}`;
  const longest = Math.max(...tables.map(({ rows }) => rows));

  const bar = ({ causes }: ShareTable) => (
    <div>
      <div class="bar" aria-hidden="true">
        {causes.map(({ cause, rows }) => (
          <span key={cause} class={colourOf(cause)} style={{ width: `${(100 * rows) / longest}%` }} />
        ))}
      </div>
      <small>{causes.map(({ cause, rows }) => `${inWords(cause)} ${formatNumber(rows)}`).join(' · ')}</small>
    </div>
  );
  return (
    <>
      <ul class="legend" aria-label="Totals by cause">
        {largestFirst.map(([cause, rows]) => (
          <li key={cause}>
            <span class={colourOf(cause)} />
            {inWords(cause)} <b>{formatNumber(rows)}</b>
          </li>
        ))}
      </ul>
      <Table
        label="Share rows by object and cause"
        rows={tables}
        empty={<Empty icon="record" title="There are no share rows yet" />}
        columns={[
          { title: 'Object', class: 'narrow', cell: ({ object }) => object },
          { title: 'Stored rows by cause', cell: bar },
          { title: 'Rows', class: 'number', cell: ({ rows }) => formatNumber(rows) },
          { title: 'Last 30 days', class: 'number', cell: ({ growth }) => `+${formatNumber(growth.rows)}` },
          { title: 'Records', class: 'number', cell: ({ records }) => formatNumber(records) },
          { title: 'Size', class: 'number', cell: ({ bytes }) => formatBytes(bytes) },
        ]}
      />
    </>
  );
}
