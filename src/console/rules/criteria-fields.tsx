import type { Field } from '../api/objects.ts';
import { Select, TextField } from '../ui/controls.tsx';
import { Icon } from '../ui/icon.tsx';
import { among, Picker } from '../ui/picker.tsx';
import { NEW_CRITERION } from './draft.ts';
import type { Criteria } from './rule.ts';
import { type Criterion, OPERATIONS } from './words.ts';

interface Props {
  readonly fields: readonly Field[];
  readonly criteria: Criteria;
  onChange(criteria: Criteria): void;
}

export function CriteriaFields({ fields, criteria, onChange }: Props) {
  const { items, booleanFilter } = criteria;
  const setItems = (next: readonly Criterion[]): void => onChange({ ...criteria, items: next });
  const findField = among(fields.map(({ name, label }) => ({ value: name, label, hint: name })));
  return (
    <>
      {items.map((item, index) => {
        const field = fields.find(({ name }) => name === item.field);
        const edit = (part: Partial<Criterion>): void => setItems(items.with(index, { ...item, ...part }));
        return (
          <fieldset class="fields" aria-label={`Condition ${index + 1}`}>
            <span class="ordinal">{index + 1}</span>
            <Picker
              label="Field"
              required
              shown={field?.label ?? item.field}
              find={findField}
              onPick={(name) => edit({ field: name })}
            />
            <Select
              label="Operator"
              options={OPERATIONS}
              value={item.operation}
              onChange={(operation) => edit({ operation })}
            />
            <TextField
              label="Value"
              placeholder="Blank"
              suggestions={field?.type === 'Checkbox' ? ['true', 'false'] : (field?.values ?? undefined)}
              value={item.value}
              onChange={(value) => edit({ value })}
            />
            <button
              type="button"
              class="quiet"
              aria-label={`Remove condition ${index + 1}`}
              disabled={items.length === 1}
              onClick={() => setItems(items.toSpliced(index, 1))}
            >
              <Icon name="close" />
            </button>
          </fieldset>
        );
      })}
      <p class="muted">
        <button type="button" class="link" onClick={() => setItems([...items, NEW_CRITERION])}>
          Add a condition
        </button>{' '}
        · In a value, commas separate alternatives.
      </p>
      {(items.length > 1 || booleanFilter) && (
        <TextField
          label="Logic"
          placeholder="All must hold. Or, for example: 1 AND (2 OR 3)"
          value={booleanFilter ?? ''}
          onChange={(text) => onChange({ items, booleanFilter: text || null })}
        />
      )}
    </>
  );
}
