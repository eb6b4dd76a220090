import { useState } from 'preact/hooks';
import { named } from '../api/filters.ts';
import { operation } from '../api/request.ts';
import { useLoad } from '../api/use-load.ts';
import { usePages } from '../api/use-pages.ts';
import { loadUsers } from '../api/users.ts';
import { linkTo, type Params } from '../place.ts';
import { SearchBox } from '../ui/controls.tsx';
import { formatNumber } from '../ui/format.ts';
import { Card, Facts, Page, Panel } from '../ui/layout.tsx';
import { Empty, Loaded } from '../ui/states.tsx';
import { PagedTable } from '../ui/table.tsx';
import { loadRoles, RoleLink, RoleTree } from './role-tree.tsx';
import { UserTable } from './user-table.tsx';

interface RoleDetails {
  readonly Name: string;
  readonly DeveloperName: string | null;
  readonly ParentRole: { readonly Id: string; readonly Name: string } | null;
  readonly ContactAccessForAccountOwner: string;
  readonly CaseAccessForAccountOwner: string;
  readonly OpportunityAccessForAccountOwner: string;
}

const loadRole = operation<{ UserRole: { nodes: RoleDetails[] } }>(`
  query ($id: ID) {
    UserRole(where: { Id: { eq: $id } }) {
      nodes {
        Name DeveloperName ParentRole { Id Name }
        ContactAccessForAccountOwner CaseAccessForAccountOwner OpportunityAccessForAccountOwner
      }
    }
  }`);

export function RolesPage({ params: { role } }: { params: Params }) {
  const [search, setSearch] = useState('');
  return (
    <Page title="Roles" about="Superiors inherit the access of the users in the roles below them.">
      <div class="split">
        <Card title="Hierarchy" tools={<SearchBox label="Search roles" onSearch={setSearch} />}>
          {search && <Matches search={search} selected={role} />}
          <div hidden={search !== ''}>
            <RoleTree selected={role} />
          </div>
        </Card>
        {role && <RolePanel key={role} id={role} />}
      </div>
    </Page>
  );
}

function Matches({ search, selected }: { search: string; selected: string | undefined }) {
  const roles = usePages(loadRoles, { where: named(search) });
  return (
    <PagedTable
      label="Roles"
      pages={roles}
      empty={<Empty icon="search" title="No role matches" />}
      columns={[
        { title: 'Role', cell: (role) => <RoleLink role={role} selected={selected} /> },
        { title: 'Reports to', cell: ({ ParentRole }) => ParentRole?.Name },
        { title: 'Users', class: 'number', cell: ({ Users }) => formatNumber(Users.totalCount) },
      ]}
    />
  );
}

function RolePanel({ id }: { id: string }) {
  const found = useLoad(loadRole, { id });
  const users = usePages(loadUsers, { where: { UserRoleId: { eq: id } } });
  const role = found.data?.UserRole.nodes[0];
  const parent = role?.ParentRole && (
    <a href={linkTo('roles', { role: role.ParentRole.Id })}>{role.ParentRole.Name}</a>
  );
  return (
    <Panel title={role?.Name ?? 'Role'} closeLink={linkTo('roles')}>
      <Loaded from={found}>
        {() =>
          role ? (
            <>
              <Facts
                facts={{
                  'API name': role.DeveloperName,
                  'Reports to': parent ?? 'Nobody',
                  "An account owner's access to its children": `Contacts: ${role.ContactAccessForAccountOwner} · Cases: ${role.CaseAccessForAccountOwner} · Opportunities: ${role.OpportunityAccessForAccountOwner}`,
                }}
              />
              <UserTable users={users} empty="Nobody is in this role" />
            </>
          ) : (
            <Empty icon="tree" title="There is no such role" />
          )
        }
      </Loaded>
    </Panel>
  );
}
