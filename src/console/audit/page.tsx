import { useEffect, useState } from 'preact/hooks';
import { operation } from '../api/request.ts';
import { PAGE_INFO, type PageArgs, type Paged, usePages } from '../api/use-pages.ts';
import { goTo, linkTo, type Params } from '../place.ts';
import { TextField } from '../ui/controls.tsx';
import { formatTime, inWords } from '../ui/format.ts';
import { Facts, Page, Panel } from '../ui/layout.tsx';
import { Badge, Empty, type Tone } from '../ui/states.tsx';
import { PagedTable, RowLink, Table } from '../ui/table.tsx';
import { differences } from './differences.ts';

interface Entry {
  readonly id: string;
  readonly at: string;
  readonly actor: string;
  readonly action: string;
  readonly kind: string;
  readonly name: string;
  readonly before: unknown;
  readonly after: unknown;
}

const loadEntries = operation<Paged<Entry>, { where: object } & PageArgs>(`
  query ($where: AuditFilter, $first: Int, $after: String) {
    page: auditTrail(where: $where, first: $first, after: $after) {
      ${PAGE_INFO}
      nodes { id at actor action kind name before after }
    }
  }`);

const TONES: Readonly<Record<string, Tone>> = { create: 'good', update: 'info', delete: 'bad' };
const ACTIONS = [...Object.keys(TONES), 'runAs'];
const KINDS = [
  ...['sharingRule', 'pendingRule', 'restrictionRule', 'territoryRule', 'object', 'suspension', 'profile'],
  ...['permissionSet', 'PermissionSetAssignment', 'User', 'UserRole', 'Group', 'GroupMember'],
];

/** The start of a local day, `days` after `date`. */
function midnight(date: string | undefined, days: number): Date | undefined {
  if (!date) return undefined;
  const time = new Date(`${date}T00:00`);
  time.setDate(time.getDate() + days);
  return time;
}

export function AuditPage({ params }: { params: Params }) {
  const { entry: selected, ...filter } = params;
  const { actor, action, kind, name, from, to } = filter;
  // View as leaves a `runAs` entry for each request, which would bury the changes.
  const actions = action ? { action } : { exceptActions: ['runAs'] };
  const where = { ...actions, actor, kind, name, since: midnight(from, 0), until: midnight(to, 1) };
  const entries = usePages(loadEntries, { where });
  const entry = entries.data?.page.nodes.find(({ id }) => id === selected);
  return (
    <Page
      title="Audit trail"
      about="Every change to the setup, by API or by deploy. Newest first. For requests made as another user, filter by the action runAs."
    >
      <Filter filter={filter} />
      <div class="split">
        <div class="card">
          <PagedTable
            label="Audit trail"
            pages={entries}
            empty={
              <Empty icon="search" title="No entry matches">
                A filter compares the whole text, without case.
              </Empty>
            }
            columns={[
              {
                title: 'What',
                cell: (row) => (
                  <>
                    <RowLink href={linkTo('audit', { ...filter, entry: row.id })} current={row === entry}>
                      {row.name}
                    </RowLink>
                    <small>{row.kind}</small>
                  </>
                ),
              },
              {
                title: 'Action',
                cell: (row) => <Badge tone={TONES[row.action]}>{inWords(row.action)}</Badge>,
              },
              { title: 'By', cell: (row) => row.actor },
              { title: 'When', class: 'narrow', cell: ({ at }) => formatTime(at) },
            ]}
          />
        </div>
        {entry && <EntryPanel entry={entry} closeLink={linkTo('audit', filter)} />}
      </div>
    </Page>
  );
}

function Filter({ filter }: { filter: Params }) {
  const [draft, setDraft] = useState(filter);
  useEffect(() => setDraft(filter), [JSON.stringify(filter)]);
  const bound = (name: string) => ({
    value: draft[name] ?? '',
    onChange: (value: string) => setDraft({ ...draft, [name]: value }),
  });
  return (
    <form
      class="fields"
      aria-label="Filter"
      onSubmit={(event) => {
        event.preventDefault();
        goTo(linkTo('audit', draft));
      }}
    >
      <TextField label="Name" placeholder="Any" {...bound('name')} />
      <TextField label="Kind" placeholder="Any" suggestions={KINDS} {...bound('kind')} />
      <TextField label="Action" placeholder="Any but runAs" suggestions={ACTIONS} {...bound('action')} />
      <TextField label="By" placeholder="Any username" {...bound('actor')} />
      <TextField label="From" type="date" {...bound('from')} />
      <TextField label="To" type="date" {...bound('to')} />
      <button type="submit">Filter</button>
    </form>
  );
}

function EntryPanel({ entry, closeLink }: { entry: Entry; closeLink: string }) {
  return (
    <Panel title={entry.name} closeLink={closeLink}>
      <Facts facts={{ Action: inWords(entry.action), By: entry.actor, When: formatTime(entry.at) }} />
      <Table
        label="Changes"
        rows={differences(entry.before, entry.after)}
        empty={<Empty icon="list" title="No value changed" />}
        columns={[
          { title: 'Setting', cell: ({ path }) => <code>{path}</code> },
          {
            title: 'Change',
            cell: ({ before, after }) => (
              <>
                {before !== undefined && <del>{before}</del>} {after !== undefined && <ins>{after}</ins>}
              </>
            ),
          },
        ]}
      />
    </Panel>
  );
}
