import { loadObjects, type ObjectSummary } from '../api/objects.ts';
import { useLoad } from '../api/use-load.ts';
import { usePages } from '../api/use-pages.ts';
import { findUsers, loadUsers, type User } from '../api/users.ts';
import { UserTable } from '../people/user-table.tsx';
import { goTo, linkTo, type Params } from '../place.ts';
import { Card, Page } from '../ui/layout.tsx';
import { among, Picker } from '../ui/picker.tsx';
import { Empty, Loaded } from '../ui/states.tsx';
import { ObjectCounts } from './object-counts.tsx';
import { RecordPanel } from './record-panel.tsx';
import { Records } from './records.tsx';

const ACTIVE = { IsActive: { eq: true } };

async function loadUser(username: string | undefined, signal?: AbortSignal): Promise<User | null> {
  if (!username) return null;
  const { page } = await loadUsers({ where: { Username: { eq: username } }, first: 1 }, signal);
  return page.nodes[0] ?? null;
}

export function ViewAsPage({ params }: { params: Params }) {
  const objects = useLoad(loadObjects, {});
  const user = useLoad(loadUser, params.user);
  const options = (objects.data ?? []).map(({ name, label }) => ({ value: name, label, hint: name }));
  const pickers = (
    <>
      <Picker
        label="User"
        shown={user.data?.Name}
        placeholder="Name or username"
        find={(text, signal) => findUsers(text, ACTIVE, signal)}
        onPick={(username) => goTo(linkTo('view-as', { ...params, user: username }))}
      />
      <Picker
        label="Object"
        shown={options.find(({ value }) => value === params.object)?.label}
        placeholder="All objects"
        find={among([{ value: '', label: 'All objects' }, ...options])}
        onPick={(object) => goTo(linkTo('view-as', { user: params.user, object }))}
      />
    </>
  );
  return (
    <Page title="View as" about="What a user can see, and why." tools={objects.data && pickers}>
      <Loaded from={objects}>
        {(all) =>
          params.user ? (
            <Loaded from={user.stale ? { ...user, data: undefined, error: undefined } : user}>
              {(found) => <Viewed user={found} objects={all} params={params} />}
            </Loaded>
          ) : (
            <Everyone params={params} />
          )
        }
      </Loaded>
    </Page>
  );
}

function Everyone({ params }: { params: Params }) {
  const users = usePages(loadUsers, { where: ACTIVE });
  return (
    <Card title="Pick a user">
      <UserTable users={users} params={params} showRoles empty="There are no active users" />
    </Card>
  );
}

function Viewed(props: { user: User | null; objects: readonly ObjectSummary[]; params: Params }) {
  const { user, objects, params } = props;
  if (!user) return <Empty icon="user" title={`There is no user ${params.user}`} />;
  if (!user.IsActive) return <Empty icon="blocked" title={`${user.Name} is inactive, and sees nothing`} />;
  if (!params.object) return <ObjectCounts user={user} objects={objects} />;
  const object = objects.find(({ name }) => name === params.object);
  if (!object) return <Empty icon="record" title={`There is no object ${params.object}`} />;
  return (
    <div class="split">
      <Records key={object.name} user={user} object={object} params={params} />
      {params.record && (
        <RecordPanel key={params.record} user={user} recordId={params.record} params={params} />
      )}
    </div>
  );
}
