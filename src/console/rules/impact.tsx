import { operation } from '../api/request.ts';
import { USER_SUMMARY, type UserSummary } from '../api/users.ts';
import { counted, formatNumber } from '../ui/format.ts';
import { Icon } from '../ui/icon.tsx';
import { type Level, LevelBadge, Notice } from '../ui/states.tsx';
import type { Change } from './rule.ts';

interface LevelChange {
  readonly object: string;
  readonly from: Level;
  readonly to: Level;
  readonly gain: boolean;
  readonly userCount: number;
  readonly recordCount: number;
  readonly users: readonly { readonly user: UserSummary }[];
  readonly sampleRecords: readonly { readonly id: string; readonly name: string | null }[];
}

interface Impact {
  readonly summary: string;
  readonly warnings: readonly string[];
  readonly changes: readonly LevelChange[];
}

const whatIf = operation<{ whatIf: Impact }>(`query ($change: ProposedChange!) {
  whatIf(changes: [$change]) {
    summary warnings
    changes { object from to gain userCount recordCount users(first: 5) { ${USER_SUMMARY} } sampleRecords { id name } }
  }
}`);

export async function loadImpact({ mutation, input }: Change, signal?: AbortSignal): Promise<Impact> {
  return (await whatIf({ change: { [mutation]: input } }, signal)).whatIf;
}

export function ImpactView({ impact: { summary, warnings, changes } }: { impact: Impact }) {
  return (
    <div class="stack">
      <p>
        <b>{summary}</b>
      </p>
      {warnings.map((warning) => (
        <Notice key={warning} tone="bad">
          {warning}
        </Notice>
      ))}
      {changes.map(({ object, from, to, gain, userCount, recordCount, users, sampleRecords }) => (
        <section key={`${object} ${from} ${to}`} class="level-change">
          <header>
            <h3>
              {gain ? 'Gained' : 'Lost'} on {object}
            </h3>
            <LevelBadge level={from} />
            <span role="img" aria-label="becomes">
              <Icon name="chevron" />
            </span>
            <LevelBadge level={to} />
          </header>
          <Sample noun="user" count={userCount} names={users.map(({ user }) => user.name)} />
          <Sample noun="record" count={recordCount} names={sampleRecords.map(({ id, name }) => name ?? id)} />
        </section>
      ))}
    </div>
  );
}

function Sample({ noun, count, names }: { noun: string; count: number; names: readonly string[] }) {
  const others = count - names.length;
  return (
    <p>
      {counted(count, noun)}
      <small>
        {names.join(', ')}
        {others > 0 && `, and ${formatNumber(others)} more`}
      </small>
    </p>
  );
}
