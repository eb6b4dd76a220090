import type { FunctionComponent } from 'preact';
import { useErrorBoundary, useRef } from 'preact/hooks';
import { messageOf, operation } from './api/request.ts';
import { session, signOut } from './api/session.ts';
import { useLoad } from './api/use-load.ts';
import { AuditPage } from './audit/page.tsx';
import { HealthPage } from './health/page.tsx';
import { JobsPage } from './jobs/page.tsx';
import { GroupsPage } from './people/groups.tsx';
import { RolesPage } from './people/roles.tsx';
import { currentPlace, linkTo, type Params } from './place.ts';
import { RulesPage } from './rules/page.tsx';
import { Brand, SignIn } from './sign-in.tsx';
import { useStore } from './store.ts';
import { ThemeSwitch } from './theme.tsx';
import { Icon, type IconName } from './ui/icon.tsx';
import { Empty, Loaded, Notice } from './ui/states.tsx';
import { ViewAsPage } from './view-as/page.tsx';

interface Section {
  readonly page: string;
  readonly title: string;
  readonly icon: IconName;
  readonly Content: FunctionComponent<{ params: Params }>;
}

const HOME = 'view-as';

const SECTIONS: readonly Section[] = [
  { page: HOME, title: 'View as', icon: 'eye', Content: ViewAsPage },
  { page: 'rules', title: 'Rules', icon: 'rule', Content: RulesPage },
  { page: 'roles', title: 'Roles', icon: 'tree', Content: RolesPage },
  { page: 'groups', title: 'Groups', icon: 'group', Content: GroupsPage },
  { page: 'health', title: 'Health', icon: 'pulse', Content: HealthPage },
  { page: 'jobs', title: 'Jobs', icon: 'clock', Content: JobsPage },
  { page: 'audit', title: 'Audit trail', icon: 'list', Content: AuditPage },
];

/** `objects` is asked for only because it refuses anyone but an administrator. */
const loadAdministrator = operation<{ me: { Username: string } }>(
  '{ me { Username } objects(names: []) { name } }',
);

export function App() {
  const { token, refusal } = useStore(session);
  return token ? <SignedIn key={token} /> : <SignIn refusal={refusal} />;
}

function SignedIn() {
  const caller = useLoad(loadAdministrator, {});
  if (caller.data) return <Shell username={caller.data.me.Username} />;
  return (
    <main class="gate">
      <Loaded from={caller}>{() => null}</Loaded>
    </main>
  );
}

function Shell({ username }: { username: string }) {
  const place = useStore(currentPlace);
  const main = useRef<HTMLElement>(null);
  const section = SECTIONS.find(({ page }) => page === (place.page || HOME));
  return (
    <div class="shell">
      <button type="button" class="skip" onClick={() => main.current?.focus()}>
        Skip to the page
      </button>
      <div class="sidebar">
        <Brand />
        <nav aria-label="Pages">
          {SECTIONS.map(({ page, title, icon }) => (
            <a key={page} href={linkTo(page)} aria-current={page === section?.page && 'page'}>
              <Icon name={icon} />
              {title}
            </a>
          ))}
          <a href="graphql">
            <Icon name="code" />
            GraphiQL
          </a>
        </nav>
        <footer>
          <ThemeSwitch />
          <div class="account">
            <span title={username}>{username}</span>
            <button type="button" class="link" onClick={() => signOut()}>
              Sign out
            </button>
          </div>
        </footer>
      </div>
      <main ref={main} tabIndex={-1}>
        <Guarded key={section?.page} section={section} params={place.params} />
      </main>
    </div>
  );
}

/** A fault in one page leaves the way to the others. */
function Guarded({ section, params }: { section: Section | undefined; params: Params }) {
  const [fault] = useErrorBoundary(reportError);
  if (fault) return <Notice tone="bad">This page could not be drawn: {messageOf(fault)}</Notice>;
  if (!section) return <Empty icon="search" title="There is no such page" />;
  return <section.Content params={params} />;
}
