import { useState } from 'preact/hooks';
import type { Field } from '../api/objects.ts';
import { useAction } from '../api/use-action.ts';
import { useLoad } from '../api/use-load.ts';
import { linkTo } from '../place.ts';
import { Card } from '../ui/layout.tsx';
import { Empty, Loaded, Notice } from '../ui/states.tsx';
import { changeOf, draftOf } from './draft.ts';
import { ImpactView, loadImpact } from './impact.tsx';
import { type Change, type Definition, type Saved, save } from './rule.ts';
import { RuleFields } from './rule-fields.tsx';

interface Props {
  readonly object: string;
  readonly fields: readonly Field[];
  /** Undefined for a new one. */
  readonly rule: Definition | undefined;
  onSaved(saved: Saved): void;
}

/** The button that saves is part of the preview, and any edit takes the preview away. */
export function Editor({ object, fields, rule, onSaved }: Props) {
  const [draft, setDraft] = useState(() => draftOf(rule));
  const [previewed, setPreviewed] = useState<Change>();
  return (
    <div class="split">
      <Card title={rule ? `Edit ${rule.label}` : `New rule on ${object}`}>
        <form
          class="sections"
          onSubmit={(event) => {
            event.preventDefault();
            setPreviewed(changeOf(draft, object, !rule));
          }}
        >
          <RuleFields
            {...{ object, fields, draft }}
            isNew={!rule}
            edit={(part) => {
              setDraft((last) => ({ ...last, ...part }));
              setPreviewed(undefined);
            }}
          />
          <footer>
            <a class="button" href={linkTo('rules', { object })}>
              Cancel
            </a>
            <button type="submit" class={previewed ? undefined : 'primary'}>
              Preview
            </button>
          </footer>
        </form>
      </Card>
      <div class="panel" aria-live="polite">
        <Card title="What would change">
          {rule?.active === false && (
            <Notice tone="warning">This rule is inactive, and gives nothing until it is activated.</Notice>
          )}
          {previewed ? (
            <Preview change={previewed} onSaved={onSaved} />
          ) : (
            <Empty icon="eye" title="Preview the rule to save it">
              You will see who gains and who loses access, on how many records. Nothing changes until you
              save.
            </Empty>
          )}
        </Card>
      </div>
    </div>
  );
}

function Preview({ change, onSaved }: Pick<Props, 'onSaved'> & { change: Change }) {
  const impact = useLoad(loadImpact, change);
  const saving = useAction();
  return (
    <Loaded from={impact} waiting="Counting who would gain and lose access…">
      {(found) => (
        <>
          <ImpactView impact={found} />
          {saving.error && <Notice tone="bad">{saving.error}</Notice>}
          <footer>
            <button
              type="button"
              class="primary"
              aria-busy={saving.busy}
              onClick={() => saving.run(() => save(change).then(onSaved))}
            >
              Save rule
            </button>
          </footer>
        </>
      )}
    </Loaded>
  );
}
