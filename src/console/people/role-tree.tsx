import { useState } from 'preact/hooks';
import { operation } from '../api/request.ts';
import { useLoad } from '../api/use-load.ts';
import { PAGE_INFO, type PageArgs, type Paged } from '../api/use-pages.ts';
import { linkTo } from '../place.ts';
import { counted } from '../ui/format.ts';
import { Icon } from '../ui/icon.tsx';
import { Badge, Empty, Loaded } from '../ui/states.tsx';
import { RowLink } from '../ui/table.tsx';

export interface Role {
  readonly Id: string;
  readonly Name: string;
  readonly PortalType: string;
  readonly ParentRole: { readonly Name: string } | null;
  readonly ChildRoles: { readonly totalCount: number };
  readonly Users: { readonly totalCount: number };
}

export const loadRoles = operation<Paged<Role>, { where: object } & PageArgs>(`
  query ($where: UserRole_Filter, $first: Int, $after: String) {
    page: UserRole(where: $where, orderBy: [{ Name: { order: ASC } }], first: $first, after: $after) {
      totalCount ${PAGE_INFO}
      nodes { Id Name PortalType ParentRole { Name } ChildRoles { totalCount } Users { totalCount } }
    }
  }`);

const LEVEL_SIZE = 50;

/** The tree opens by itself while it stays about this many rows long. */
const ROOM = 40;

export function RoleTree({ selected }: { selected: string | undefined }) {
  return (
    <ul class="tree" aria-label="Role tree">
      <Siblings parentId={null} room={ROOM} selected={selected} />
    </ul>
  );
}

interface Branching {
  /** The rows that this part of the tree may fill without being asked. */
  readonly room: number;
  readonly selected: string | undefined;
}

/** One page of the roles under a parent, then the way to the next. */
function Siblings({
  parentId,
  after,
  room,
  selected,
}: Branching & { parentId: string | null; after?: string }) {
  const roles = useLoad(loadRoles, { where: { ParentRoleId: { eq: parentId } }, first: LEVEL_SIZE, after });
  const [wantsMore, setWantsMore] = useState(false);
  return (
    <Loaded from={roles}>
      {({ page: { nodes, pageInfo } }) => {
        const parents = nodes.filter(({ ChildRoles }) => ChildRoles.totalCount > 0);
        const next = pageInfo.hasNextPage && pageInfo.endCursor;
        return (
          <>
            {nodes.length === 0 && !parentId && <Empty icon="tree" title="The org has no roles" />}
            {nodes.map((role) => (
              <Branch
                key={role.Id}
                role={role}
                room={(room - nodes.length) / parents.length}
                selected={selected}
              />
            ))}
            {next && wantsMore && <Siblings parentId={parentId} after={next} room={0} selected={selected} />}
            {next && !wantsMore && (
              <li class="more">
                <button type="button" class="link" onClick={() => setWantsMore(true)}>
                  Show more
                </button>
              </li>
            )}
          </>
        );
      }}
    </Loaded>
  );
}

function Branch({ role, room, selected }: Branching & { role: Role }) {
  const below = role.ChildRoles.totalCount;
  const [isOpen, setOpen] = useState(below <= room);
  function onKeyDown({ key }: KeyboardEvent): void {
    if (key === 'ArrowRight' || key === 'ArrowLeft') setOpen(key === 'ArrowRight');
  }
  return (
    <li>
      {/* biome-ignore lint/a11y/noStaticElementInteractions: the keys come from the link and the button inside */}
      <div class="branch" onKeyDown={onKeyDown}>
        {below > 0 && (
          <button
            type="button"
            class="quiet"
            aria-expanded={isOpen}
            aria-label={`Roles below ${role.Name}`}
            onClick={() => setOpen(!isOpen)}
          >
            <Icon name="chevron" />
          </button>
        )}
        <RoleLink role={role} selected={selected} />
        <span class="muted">{counted(role.Users.totalCount, 'user')}</span>
      </div>
      {isOpen && below > 0 && (
        <ul>
          <Siblings parentId={role.Id} room={room} selected={selected} />
        </ul>
      )}
    </li>
  );
}

export function RoleLink({ role, selected }: { role: Role; selected: string | undefined }) {
  return (
    <RowLink href={linkTo('roles', { role: role.Id })} current={role.Id === selected}>
      {role.Name} {role.PortalType !== 'None' && <Badge tone="warning">External</Badge>}
    </RowLink>
  );
}
