import type { ComponentChildren } from 'preact';
import { operation } from '../api/request.ts';
import type { User } from '../api/users.ts';
import { type Criterion, describeCriterion } from '../rules/words.ts';
import { inWords } from '../ui/format.ts';
import { Icon, type IconName } from '../ui/icon.tsx';
import { type Level, LevelBadge } from '../ui/states.tsx';

interface CriterionResult extends Criterion {
  readonly actual: string | null;
  readonly matched: boolean;
}

interface Step {
  readonly kind: string;
  readonly name: string;
  readonly text: string;
  readonly criteria: readonly CriterionResult[];
}

interface Path {
  readonly cause: string;
  readonly level: Level;
  readonly grantedLevel: Level;
  readonly steps: readonly Step[];
  readonly limits: readonly Step[];
}

interface Explanation {
  readonly recordId: string;
  readonly object: string | null;
  readonly recordName: string | null;
  readonly level: Level;
  readonly summary: string;
  readonly paths: readonly Path[];
  readonly misses: readonly (Pick<Step, 'name' | 'criteria'> & { readonly sentence: string })[];
}

export const loadExplanation = operation<{ explain: Explanation }>(`
  query ($userId: ID, $recordId: ID!) {
    explain(userId: $userId, recordId: $recordId) {
      recordId object recordName level summary
      paths { cause level grantedLevel steps { ...step } limits { ...step } }
      misses { name sentence criteria { ...result } }
    }
  }
  fragment step on AccessStep { kind name text criteria { ...result } }
  fragment result on CriterionResult { field operation value actual matched }`);

const ICONS: Readonly<Record<string, IconName>> = {
  Default: 'globe',
  Role: 'tree',
  Subordinate: 'tree',
  Manager: 'user',
  Group: 'group',
  Queue: 'group',
  Territory: 'globe',
  Owner: 'user',
  Rule: 'rule',
  Parent: 'record',
  Child: 'record',
};

export function ExplanationView({ user, explanation }: { user: User; explanation: Explanation }) {
  const { level, summary, paths, misses, recordName, recordId, object } = explanation;
  return (
    <div class="stack">
      {level === 'None' && <p>{summary}</p>}
      {paths.map(({ cause, level: given, grantedLevel, steps, limits }) => (
        <figure class="path">
          <figcaption>
            <h3>{inWords(cause)}</h3>
            {given !== grantedLevel && <span class="muted">{grantedLevel}, cut to</span>}
            <LevelBadge level={given} />
          </figcaption>
          <ol>
            <Stop icon="user" class="end" name={user.Name} text={user.Username} />
            {steps.map((step) => (
              <StepStop step={step} icon={ICONS[step.kind] ?? 'key'} />
            ))}
            {limits.map((step) => (
              <StepStop step={step} icon="blocked" class="limit" />
            ))}
            <Stop icon="record" class="end" name={recordName ?? recordId} text={`${object} ${recordId}`} />
          </ol>
        </figure>
      ))}
      {misses.length > 0 && (
        <figure class="path misses">
          <figcaption>
            <h3>Nearest misses</h3>
          </figcaption>
          <ol>
            {misses.map(({ name, sentence, criteria }) => (
              <Stop icon="close" name={name} text={sentence}>
                <Criteria results={criteria} />
              </Stop>
            ))}
          </ol>
        </figure>
      )}
    </div>
  );
}

interface Look {
  readonly icon: IconName;
  readonly class?: 'end' | 'limit';
}

function StepStop({ step: { name, text, criteria }, ...look }: Look & { step: Step }) {
  return (
    <Stop {...look} name={name} text={text}>
      <Criteria results={criteria} />
    </Stop>
  );
}

function Stop(props: Look & { name: string; text: string; children?: ComponentChildren }) {
  return (
    <li class={props.class}>
      <span class="stop">
        <Icon name={props.icon} />
      </span>
      <div>
        <b>{props.name}</b>
        <small>{props.text}</small>
        {props.children}
      </div>
    </li>
  );
}

function Criteria({ results }: { results: readonly CriterionResult[] }) {
  return results.map((result) => (
    <div class={`criterion ${result.matched ? 'good' : 'bad'}`}>
      <span role="img" aria-label={result.matched ? 'Met' : 'Not met'}>
        <Icon name={result.matched ? 'check' : 'close'} />
      </span>
      <span>
        {describeCriterion(result)} <span class="muted">· it is {result.actual ?? 'blank'}</span>
      </span>
    </div>
  ));
}
