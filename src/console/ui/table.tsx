import type { ComponentChildren } from 'preact';
import type { Pages } from '../api/use-pages.ts';
import { formatNumber } from './format.ts';
import { Loaded } from './states.tsx';

export interface Column<Row> {
  readonly title: string;
  readonly class?: 'number' | 'narrow' | 'actions';
  cell(row: Row): ComponentChildren;
}

interface TableProps<Row> {
  readonly label: string;
  readonly columns: readonly Column<Row>[];
  readonly empty: ComponentChildren;
}

export function Table<Row>({ label, columns, rows, empty }: TableProps<Row> & { rows: readonly Row[] }) {
  if (rows.length === 0) return <>{empty}</>;
  return (
    <div class="scrolls">
      <table aria-label={label}>
        <thead>
          <tr>
            {columns.map((column) => (
              <th key={column.title} scope="col" class={column.class}>
                <span>{column.title}</span>
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row) => (
            <tr>
              {columns.map((column) => (
                <td key={column.title} class={column.class}>
                  {column.cell(row)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

export function PagedTable<Row>({ pages, ...table }: TableProps<Row> & { pages: Pages<Row> }) {
  const { skipped, previous, next, stale } = pages;
  return (
    <Loaded from={pages}>
      {({ page: { nodes, totalCount } }) => (
        <div aria-busy={stale}>
          <Table {...table} rows={nodes} />
          {(previous || next) && (
            <nav class="pager" aria-label={`Pages of ${table.label}`}>
              <span>
                {formatNumber(skipped + 1)}–{formatNumber(skipped + nodes.length)}
                {totalCount !== undefined && ` of ${formatNumber(totalCount)}`}
              </span>
              <button type="button" aria-disabled={!previous} onClick={previous}>
                Previous
              </button>
              <button type="button" aria-disabled={!next} onClick={next}>
                Next
              </button>
            </nav>
          )}
        </div>
      )}
    </Loaded>
  );
}

/** A link that takes the clicks of its whole row. Up and Down move between such links. */
export function RowLink(props: { href: string; current?: boolean; children: ComponentChildren }) {
  return (
    <a class="row-link" href={props.href} aria-current={props.current} onKeyDown={moveBetweenRows}>
      {props.children}
    </a>
  );
}

function moveBetweenRows(event: KeyboardEvent & { currentTarget: HTMLAnchorElement }): void {
  const { key, currentTarget: link } = event;
  if (key !== 'ArrowDown' && key !== 'ArrowUp') return;
  event.preventDefault();
  const links = [...(link.closest('.card')?.querySelectorAll<HTMLElement>('.row-link') ?? [])];
  links[links.indexOf(link) + (key === 'ArrowDown' ? 1 : -1)]?.focus();
}
