import { useState } from 'preact/hooks';
import { useLoad } from '../api/use-load.ts';
import { JobState } from '../jobs/job.tsx';
import { linkTo } from '../place.ts';
import { Confirmation } from '../ui/confirmation.tsx';
import { Badge, Empty, LevelBadge, Loaded } from '../ui/states.tsx';
import { RowLink, Table } from '../ui/table.tsx';
import { ImpactView, loadImpact } from './impact.tsx';
import { type Change, type Rule, type Saved, save } from './rule.ts';
import { describeCriterion, TARGET_TYPES, type Target } from './words.ts';

interface Question {
  readonly verb: string;
  readonly label: string;
  readonly change: Change;
}

interface Props {
  readonly object: string;
  readonly rules: readonly Rule[];
  readonly empty: string;
  onSaved(saved: Saved): void;
}

export function RuleTable({ object, rules, empty, onSaved }: Props) {
  const [question, setQuestion] = useState<Question>();
  function actions({ name, label, active }: Rule) {
    const button = (verb: string, change: Change) => (
      <button
        type="button"
        class="link"
        aria-label={`${verb} ${label}`}
        onClick={() => setQuestion({ verb, label, change })}
      >
        {verb}
      </button>
    );
    return (
      <>
        {button(active ? 'Deactivate' : 'Activate', {
          mutation: 'updateSharingRule',
          input: { object, name, active: !active },
        })}
        {button('Delete', { mutation: 'deleteSharingRule', input: { object, name } })}
      </>
    );
  }
  return (
    <>
      <Table
        label="Sharing rules"
        rows={rules}
        empty={<Empty icon="rule" title={empty} />}
        columns={[
          {
            title: 'Rule',
            cell: (rule) => (
              <>
                <RowLink href={linkTo('rules', { object, edit: rule.name })}>{rule.label}</RowLink>
                <small>{coverageOf(rule)}</small>
                {rule.problem && <small class="problem">{rule.problem}</small>}
              </>
            ),
          },
          {
            title: 'Shared with',
            cell: ({ sharedTo: { type, name } }) => (
              <>
                {name ?? TARGET_TYPES[type]}
                {name && <small>{TARGET_TYPES[type]}</small>}
              </>
            ),
          },
          { title: 'Access', class: 'narrow', cell: ({ accessLevel }) => <LevelBadge level={accessLevel} /> },
          { title: 'State', class: 'narrow', cell: State },
          { title: 'Actions', class: 'actions', cell: actions },
        ]}
      />
      {question && <Ask {...question} onSaved={onSaved} onClose={() => setQuestion(undefined)} />}
    </>
  );
}

function describeTarget({ type, name }: Target): string {
  return `${TARGET_TYPES[type]?.toLowerCase()}${name ? `: ${name}` : ''}`;
}

function coverageOf({ kind, sharedFrom, criteria }: Rule): string {
  if (sharedFrom) return `${kind === 'owner' ? 'Owned by' : 'Assigned to'} ${describeTarget(sharedFrom)}`;
  const tests = criteria?.items.map(describeCriterion) ?? [];
  return (
    criteria?.booleanFilter?.replace(/\d+/g, (number) => tests[Number(number) - 1] ?? number) ??
    tests.join(' AND ')
  );
}

function State({ inForce, active, pending }: Rule) {
  if (pending?.job) {
    return (
      <>
        <JobState job={pending.job} />
        <small>{inForce ? 'The old rule holds meanwhile' : 'Not in force yet'}</small>
      </>
    );
  }
  if (inForce) return <Badge tone="good">In force</Badge>;
  return active ? <Badge tone="bad">Grants nothing</Badge> : <Badge>Inactive</Badge>;
}

function Ask({
  verb,
  label,
  change,
  onSaved,
  onClose,
}: Question & Pick<Props, 'onSaved'> & { onClose(): void }) {
  const impact = useLoad(loadImpact, change);
  return (
    <Confirmation
      title={`${verb} ${label}?`}
      verb={verb}
      // A grant waits for its preview. A revocation waits for nothing.
      disabled={change.input.active === true && !impact.data}
      onConfirm={() => save(change).then(onSaved)}
      onClose={onClose}
    >
      <Loaded from={impact} waiting="Counting who would gain and lose access…">
        {(found) => <ImpactView impact={found} />}
      </Loaded>
    </Confirmation>
  );
}
