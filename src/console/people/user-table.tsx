import type { Pages } from '../api/use-pages.ts';
import type { User } from '../api/users.ts';
import { linkTo, type Params } from '../place.ts';
import { Badge, Empty } from '../ui/states.tsx';
import { type Column, PagedTable, RowLink } from '../ui/table.tsx';

interface Props {
  readonly users: Pages<User>;
  readonly empty: string;
  readonly showRoles?: boolean;
  /** Carried over to View as. */
  readonly params?: Params;
}

const ROLE_COLUMNS: readonly Column<User>[] = [
  { title: 'Role', cell: ({ UserRole }) => UserRole?.Name },
  { title: 'Profile', cell: ({ Profile }) => Profile?.Name },
];

/** Each row opens View as. */
export function UserTable({ users, empty, showRoles, params }: Props) {
  return (
    <PagedTable
      label="Users"
      pages={users}
      empty={<Empty icon="user" title={empty} />}
      columns={[
        {
          title: 'User',
          cell: ({ Name, Username, IsActive }) => (
            <>
              <RowLink href={linkTo('view-as', { ...params, user: Username })}>{Name}</RowLink>{' '}
              {!IsActive && <Badge>Inactive</Badge>}
              <small>{Username}</small>
            </>
          ),
        },
        { title: 'Title', cell: ({ Title }) => Title },
        ...(showRoles ? ROLE_COLUMNS : []),
      ]}
    />
  );
}
