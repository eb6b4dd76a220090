import { useState } from 'preact/hooks';
import { named } from '../api/filters.ts';
import { operation } from '../api/request.ts';
import { useLoad } from '../api/use-load.ts';
import { PAGE_INFO, type PageArgs, type Paged, usePages } from '../api/use-pages.ts';
import { linkTo, type Params } from '../place.ts';
import { SearchBox } from '../ui/controls.tsx';
import { formatNumber, inWords } from '../ui/format.ts';
import { Card, Facts, Page, Panel } from '../ui/layout.tsx';
import { Empty, Loaded } from '../ui/states.tsx';
import { PagedTable, RowLink } from '../ui/table.tsx';

interface Group {
  readonly Id: string;
  readonly Name: string;
  readonly DeveloperName: string | null;
  readonly Type: string;
  readonly DoesIncludeBosses: boolean;
  readonly GroupMembers: { readonly totalCount: number };
}

type Member = { readonly Id: string; readonly Name: string } & (
  | { readonly Username: string }
  | { readonly Type: string; readonly RelatedId: string | null }
);

const loadGroups = operation<Paged<Group>, { where: object } & PageArgs>(`
  query ($where: Group_Filter, $first: Int, $after: String) {
    page: Group(where: $where, orderBy: [{ Name: { order: ASC } }], first: $first, after: $after) {
      totalCount ${PAGE_INFO}
      nodes { Id Name DeveloperName Type DoesIncludeBosses GroupMembers { totalCount } }
    }
  }`);

const loadMembers = operation<Paged<{ UserOrGroup: Member }>, { id: string } & PageArgs>(`
  query ($id: ID, $first: Int, $after: String) {
    page: GroupMember(where: { GroupId: { eq: $id } }, first: $first, after: $after) {
      totalCount ${PAGE_INFO}
      nodes { UserOrGroup { Id Name ... on User { Username } ... on Group { Type RelatedId } } }
    }
  }`);

/** The groups that have members of their own. The rest stand for roles, territories and the like. */
const LISTED = ['Regular', 'Queue'];

const TYPE_NAMES: Readonly<Record<string, string>> = {
  Regular: 'Public group',
  RoleAndSubordinatesInternal: 'Role and internal subordinates',
  Manager: 'Managers',
  ManagerAndSubordinatesInternal: 'Manager and subordinates',
  Organization: 'Built in',
  PRMOrganization: 'Built in',
  AllCustomerPortal: 'Built in',
};

const typeName = (type: string): string => TYPE_NAMES[type] ?? inWords(type);

export function GroupsPage({ params: { group } }: { params: Params }) {
  const [search, setSearch] = useState('');
  const where = { Type: { in: LISTED }, ...named(search) };
  const groups = usePages(loadGroups, { where });
  return (
    <Page title="Groups" about="Sets of users that records are shared with, or owned by.">
      <div class="split">
        <Card
          title="Public groups and queues"
          tools={<SearchBox label="Search groups" onSearch={setSearch} />}
        >
          <PagedTable
            label="Groups"
            pages={groups}
            empty={
              <Empty icon="group" title={search ? 'No group matches' : 'The org has no groups or queues'} />
            }
            columns={[
              {
                title: 'Group',
                cell: ({ Id, Name }) => (
                  <RowLink href={linkTo('groups', { group: Id })} current={Id === group}>
                    {Name}
                  </RowLink>
                ),
              },
              { title: 'Type', cell: ({ Type }) => typeName(Type) },
              { title: 'Members', class: 'number', cell: (row) => formatNumber(row.GroupMembers.totalCount) },
            ]}
          />
        </Card>
        {group && <GroupPanel key={group} id={group} />}
      </div>
    </Page>
  );
}

function GroupPanel({ id }: { id: string }) {
  const found = useLoad(loadGroups, { where: { Id: { eq: id } }, first: 1 });
  const members = usePages(loadMembers, { id });
  const group = found.data?.page.nodes[0];
  return (
    <Panel title={group?.Name ?? 'Group'} closeLink={linkTo('groups')}>
      <Loaded from={found}>
        {() =>
          group ? (
            <>
              <Facts
                facts={{
                  'API name': group.DeveloperName,
                  "Members' superiors": group.DoesIncludeBosses ? 'Get its access too' : 'Are left out',
                }}
              />
              <PagedTable
                label="Members"
                pages={members}
                empty={<Empty icon="group" title="It has no members" />}
                columns={[
                  { title: 'Member', cell: ({ UserOrGroup }) => <MemberName member={UserOrGroup} /> },
                  {
                    title: 'Type',
                    cell: ({ UserOrGroup: member }) => ('Type' in member ? typeName(member.Type) : 'User'),
                  },
                ]}
              />
            </>
          ) : (
            <Empty icon="group" title="There is no such group" />
          )
        }
      </Loaded>
    </Panel>
  );
}

function linkOf(member: Member): string | undefined {
  if ('Username' in member) return linkTo('view-as', { user: member.Username });
  if (LISTED.includes(member.Type)) return linkTo('groups', { group: member.Id });
  return member.Type.startsWith('Role') && member.RelatedId
    ? linkTo('roles', { role: member.RelatedId })
    : undefined;
}

function MemberName({ member }: { member: Member }) {
  const link = linkOf(member);
  return link ? <RowLink href={link}>{member.Name}</RowLink> : member.Name;
}
