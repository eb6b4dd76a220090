import { useState } from 'preact/hooks';
import { operation } from '../api/request.ts';
import { useLoad } from '../api/use-load.ts';
import { PAGE_INFO, type PageArgs, type Paged, usePages } from '../api/use-pages.ts';
import { USER_SUMMARY, type User, type UserSummary } from '../api/users.ts';
import { linkTo, type Params } from '../place.ts';
import { Segments } from '../ui/controls.tsx';
import { counted } from '../ui/format.ts';
import { Panel } from '../ui/layout.tsx';
import { Empty, type Level, LevelBadge, Loaded } from '../ui/states.tsx';
import { PagedTable, RowLink } from '../ui/table.tsx';
import { ExplanationView, loadExplanation } from './explanation.tsx';

interface Reader {
  readonly user: UserSummary;
  readonly level: Level;
  readonly reason: string;
}

const loadReaders = operation<Paged<Reader>, { recordId: string } & PageArgs>(`
  query ($recordId: ID!, $first: Int, $after: String) {
    page: whoCanSee(recordId: $recordId, first: $first, after: $after) {
      totalCount ${PAGE_INFO}
      nodes { ${USER_SUMMARY} level reason }
    }
  }`);

export function RecordPanel({ user, recordId, params }: { user: User; recordId: string; params: Params }) {
  const explained = useLoad(loadExplanation, { userId: user.Id, recordId });
  const [tab, setTab] = useState('why');
  const { recordName, level } = explained.data?.explain ?? {};
  return (
    <Panel
      title={recordName ?? (explained.stale ? 'Record' : recordId)}
      tools={level && <LevelBadge level={level} />}
      closeLink={linkTo('view-as', { ...params, record: undefined })}
    >
      <div class="toolbar">
        <Segments
          label="Question"
          options={{ why: level === 'None' ? 'Why not' : 'Why', who: 'Who can see it' }}
          value={tab}
          onChange={setTab}
        />
      </div>
      {tab === 'why' ? (
        <Loaded from={explained}>
          {({ explain }) => <ExplanationView user={user} explanation={explain} />}
        </Loaded>
      ) : (
        <Readers recordId={recordId} params={params} />
      )}
    </Panel>
  );
}

function Readers({ recordId, params }: { recordId: string; params: Params }) {
  const readers = usePages(loadReaders, { recordId });
  const total = readers.data?.page.totalCount;
  return (
    <PagedTable
      label="Who can see it"
      pages={readers}
      empty={<Empty icon="blocked" title="Nobody can see it" />}
      columns={[
        {
          title: counted(total ?? 0, 'user'),
          cell: ({ user, reason }) => (
            <>
              <RowLink
                href={linkTo('view-as', { ...params, user: user.username })}
                current={user.username === params.user}
              >
                {user.name}
              </RowLink>
              <small>{reason}</small>
            </>
          ),
        },
        { title: 'Access', class: 'narrow', cell: ({ level }) => <LevelBadge level={level} /> },
      ]}
    />
  );
}
