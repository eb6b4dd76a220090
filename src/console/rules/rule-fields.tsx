import type { Field } from '../api/objects.ts';
import { Segments, Select, TextField } from '../ui/controls.tsx';
import { CriteriaFields } from './criteria-fields.tsx';
import { type Draft, nameFrom } from './draft.ts';
import { TargetPicker } from './target-picker.tsx';

const BASES = { criteria: 'By criteria', owner: 'By owner' };
const LEVELS = { Read: 'Read', Edit: 'Edit' };
const CHILDREN = [
  ['contactAccessLevel', 'On its contacts'],
  ['caseAccessLevel', 'On its cases'],
  ['opportunityAccessLevel', 'On its opportunities'],
] as const;

interface Props {
  readonly object: string;
  readonly fields: readonly Field[];
  readonly draft: Draft;
  readonly isNew: boolean;
  edit(part: Partial<Draft>): void;
}

export function RuleFields({ object, fields, draft, isNew, edit }: Props) {
  const { name, label, basis, sharedFrom, accountSettings } = draft;
  const isAccount = object === 'Account';
  const nameFollowsLabel = isNew && name === nameFrom(label);
  const isSource = (type: string, of = basis): boolean =>
    of === 'territory' ? type.startsWith('territory') : type !== 'guestUser';
  return (
    <>
      <div class="stack">
        <div class="fields">
          <TextField
            label="Label"
            required
            value={label}
            onChange={(text) => edit({ label: text, name: nameFollowsLabel ? nameFrom(text) : name })}
          />
          <TextField
            label="API name"
            required
            readOnly={!isNew}
            value={name}
            onChange={(text) => edit({ name: text })}
          />
        </div>
        <TextField
          label="Description"
          placeholder="Optional"
          value={draft.description}
          onChange={(description) => edit({ description })}
        />
      </div>

      <div class="stack">
        <div class="spread">
          <h3>Which records</h3>
          <Segments
            label="Which records"
            options={isAccount ? { ...BASES, territory: 'By territory' } : BASES}
            value={basis}
            onChange={(next) =>
              edit({
                basis: next,
                sharedFrom: isSource(sharedFrom.type, next) ? sharedFrom : { type: 'territory', name: null },
              })
            }
          />
        </div>
        {basis === 'criteria' ? (
          <>
            <CriteriaFields
              fields={fields}
              criteria={draft.criteria}
              onChange={(criteria) => edit({ criteria })}
            />
            <label class="check">
              <input
                type="checkbox"
                checked={draft.includeRecordsOwnedByAll}
                onChange={(event) => edit({ includeRecordsOwnedByAll: event.currentTarget.checked })}
              />
              Include the records of high-volume and automated users
            </label>
          </>
        ) : (
          <TargetPicker
            label={basis === 'owner' ? 'Owned by' : 'Assigned to'}
            target={sharedFrom}
            offers={isSource}
            onChange={(target) => edit({ sharedFrom: target })}
          />
        )}
      </div>

      <div class="stack">
        <h3>Who gets what</h3>
        <TargetPicker
          label="Share with"
          target={draft.sharedTo}
          offers={(type) => basis === 'criteria' || type !== 'guestUser'}
          onChange={(sharedTo) => edit({ sharedTo })}
        />
        <div class="fields">
          <Select
            label="Access"
            options={LEVELS}
            value={draft.accessLevel}
            onChange={(accessLevel) => edit({ accessLevel })}
          />
          {isAccount &&
            CHILDREN.map(([child, title]) => (
              <Select
                key={child}
                label={title}
                options={{ None: 'None', ...LEVELS }}
                value={accountSettings[child]}
                onChange={(level) => edit({ accountSettings: { ...accountSettings, [child]: level } })}
              />
            ))}
        </div>
      </div>
    </>
  );
}
