import { useState } from 'preact/hooks';
import type { Field, ObjectSummary } from '../api/objects.ts';
import { useLoad } from '../api/use-load.ts';
import { usePages } from '../api/use-pages.ts';
import type { User } from '../api/users.ts';
import { goTo, linkTo, type Params } from '../place.ts';
import { SearchBox, Segments } from '../ui/controls.tsx';
import { formatNumber } from '../ui/format.ts';
import { Card } from '../ui/layout.tsx';
import { Empty, LevelBadge, Loaded } from '../ui/states.tsx';
import { type Column, PagedTable, RowLink } from '../ui/table.tsx';
import { LevelCounts } from './level-counts.tsx';
import { type Layout, loadLayout, loadRecords, type Row, type Value } from './load-records.ts';

interface Props {
  readonly user: User;
  readonly params: Params;
}

export function Records({ object, user, params }: Props & { object: ObjectSummary }) {
  const layout = useLoad(loadLayout, object.name);
  const [search, setSearch] = useState('');
  const show = params.show === 'all' ? 'all' : '';
  return (
    <Card title={object.label} tools={<a href={linkTo('rules', { object: object.name })}>Sharing rules</a>}>
      <LevelCounts user={user} object={object.name} />
      <div class="toolbar">
        <Segments
          label="Records"
          options={{ '': 'Visible', all: 'With hidden' }}
          value={show}
          onChange={(next) => goTo(linkTo('view-as', { ...params, show: next }))}
        />
        <SearchBox label="Search by name or Id" onSearch={setSearch} />
      </div>
      <Loaded from={layout}>
        {(found) => (
          <RecordTable key={show} {...{ user, params, search }} layout={found} withHidden={show === 'all'} />
        )}
      </Loaded>
    </Card>
  );
}

function RecordTable(props: Props & { layout: Layout; search: string; withHidden: boolean }) {
  const { user, params, layout, search, withHidden } = props;
  const records = usePages(loadRecords, { layout, userId: user.Id, search, withHidden });
  const titleOf = ({ Id, values }: Row): Value => (layout.title && values[layout.title.name]) || Id;
  const columns: Column<Row>[] = [
    {
      title: layout.title?.label ?? 'Id',
      cell: (row) => (
        <RowLink href={linkTo('view-as', { ...params, record: row.Id })} current={row.Id === params.record}>
          {titleOf(row)}
        </RowLink>
      ),
    },
    ...layout.tested.map(fieldColumn),
    ...(layout.hasOwner ? [{ title: 'Owner', cell: ({ Owner }: Row) => show(Owner?.Name) }] : []),
    { title: 'Access', class: 'narrow', cell: ({ level }) => <LevelBadge level={level} /> },
  ];
  const empty =
    search || withHidden ? (
      <Empty icon="search" title={search ? 'No record matches' : 'There are no records'} />
    ) : (
      <Empty icon="blocked" title={`${user.Name} can see none`}>
        To ask why not, <a href={linkTo('view-as', { ...params, show: 'all' })}>list the hidden records</a>{' '}
        and open one.
      </Empty>
    );
  return <PagedTable label="Records" pages={records} columns={columns} empty={empty} />;
}

function fieldColumn({ name, label, type }: Field): Column<Row> {
  const isNumber = ['Number', 'Currency', 'Percent'].includes(type);
  return { title: label, class: isNumber ? 'number' : undefined, cell: ({ values }) => show(values[name]) };
}

function show(value: Value | undefined) {
  if (value === null || value === undefined) return <span class="muted">—</span>;
  if (typeof value === 'boolean') return value ? 'Yes' : 'No';
  return typeof value === 'number' ? formatNumber(value) : <span class="clamped">{value}</span>;
}
