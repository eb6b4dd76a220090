import type { ObjectSummary } from '../api/objects.ts';
import { request } from '../api/request.ts';
import { useLoad } from '../api/use-load.ts';
import type { User } from '../api/users.ts';
import { linkTo } from '../place.ts';
import { describeModel } from '../rules/words.ts';
import { formatNumber } from '../ui/format.ts';
import { Card, Facts } from '../ui/layout.tsx';
import { Empty, Loaded } from '../ui/states.tsx';
import { RowLink, Table } from '../ui/table.tsx';

type Totals = Record<string, { readonly totalCount: number }>;

/** For each object that has records: how many the user can read, and how many the administrator can. */
async function loadCounts(
  input: { userId: string; objects: readonly ObjectSummary[] },
  signal?: AbortSignal,
) {
  const query = `{ ${input.objects.map(({ name }) => `${name}(scope: EVERYTHING) { totalCount }`).join(' ')} }`;
  const [visible, all] = await Promise.all([
    request<Totals>(query, {}, { signal, runAs: input.userId }),
    request<Totals>(query, {}, { signal }),
  ]);
  return input.objects
    .map((object) => ({
      object,
      visible: visible[object.name]?.totalCount ?? 0,
      all: all[object.name]?.totalCount ?? 0,
    }))
    .filter((row) => row.all > 0 || row.visible > 0);
}

export function ObjectCounts({ user, objects }: { user: User; objects: readonly ObjectSummary[] }) {
  const counts = useLoad(loadCounts, { userId: user.Id, objects });
  const role = user.UserRole && (
    <a href={linkTo('roles', { role: user.UserRole.Id })}>{user.UserRole.Name}</a>
  );
  return (
    <Card title={user.Name}>
      <Facts
        facts={{ Username: user.Username, Role: role ?? 'None', Profile: user.Profile?.Name ?? 'None' }}
      />
      <Loaded from={counts}>
        {(rows) => (
          <Table
            label="Records by object"
            rows={rows}
            empty={<Empty icon="record" title="The org has no records yet" />}
            columns={[
              {
                title: 'Object',
                cell: ({ object }) => (
                  <RowLink href={linkTo('view-as', { user: user.Username, object: object.name })}>
                    {object.label}
                  </RowLink>
                ),
              },
              { title: 'Internal default', cell: ({ object }) => describeModel(object.sharingModel) },
              {
                title: 'Can see',
                class: 'number',
                cell: ({ visible, all }) => (
                  <>
                    <b>{formatNumber(visible)}</b> <span class="muted">of {formatNumber(all)}</span>
                  </>
                ),
              },
              {
                title: 'Part of all',
                cell: ({ visible, all }) => <progress aria-hidden="true" value={visible} max={all} />,
              },
            ]}
          />
        )}
      </Loaded>
    </Card>
  );
}
