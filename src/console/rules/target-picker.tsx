import { named } from '../api/filters.ts';
import { operation } from '../api/request.ts';
import { findUsers } from '../api/users.ts';
import { Select } from '../ui/controls.tsx';
import { type FindOptions, MAX_OPTIONS, Picker } from '../ui/picker.tsx';
import { TARGET_TYPES, type Target } from './words.ts';

interface Named {
  readonly Name: string;
  readonly DeveloperName: string | null;
  readonly Territory2Model?: { readonly DeveloperName: string };
}

/** Options whose value is the name that a rule knows the record by. */
function search(object: string, only: object = {}, fields = ''): FindOptions {
  const load = operation<{ page: { nodes: Named[] } }>(`query ($where: ${object}_Filter) {
    page: ${object}(where: $where, orderBy: [{ Name: { order: ASC } }], first: ${MAX_OPTIONS}) {
      nodes { Name DeveloperName ${fields} }
    }
  }`);
  return async (text, signal) => {
    const { page } = await load({ where: { ...only, ...named(text) } }, signal);
    return page.nodes.map(({ Name, DeveloperName, Territory2Model: model }) => {
      const value = `${model ? `${model.DeveloperName}.` : ''}${DeveloperName ?? Name}`;
      return { value, label: Name, hint: value };
    });
  };
}

const roles = search('UserRole');
const portalRoles = search('UserRole', { PortalType: { ne: 'None' } });
const territories = search('Territory2', {}, 'Territory2Model { DeveloperName }');
const users: FindOptions = (text, signal) => findUsers(text, { UserType: { ne: 'Guest' } }, signal);

/** The types that are not here take no name. */
const FINDERS: Readonly<Record<string, FindOptions>> = {
  role: roles,
  roleAndSubordinates: roles,
  roleAndSubordinatesInternal: roles,
  portalRole: portalRoles,
  portalRoleAndSubordinates: portalRoles,
  group: search('Group', { Type: { eq: 'Regular' } }),
  queue: search('Group', { Type: { eq: 'Queue' } }),
  territory: territories,
  territoryAndSubordinates: territories,
  user: users,
  managers: users,
  managerSubordinates: users,
  guestUser: (text, signal) => findUsers(text, { UserType: { eq: 'Guest' } }, signal),
};

interface Props {
  readonly label: string;
  readonly target: Target;
  offers(type: string): boolean;
  onChange(target: Target): void;
}

export function TargetPicker({ label, target: { type, name }, offers, onChange }: Props) {
  const find = FINDERS[type];
  return (
    <fieldset class="fields" aria-label={label}>
      <Select
        label={label}
        options={Object.fromEntries(
          Object.entries(TARGET_TYPES).filter(([each]) => each === type || offers(each)),
        )}
        value={type}
        onChange={(next) => onChange({ type: next, name: FINDERS[next] === find ? name : null })}
      />
      {find && (
        <Picker
          label="Which"
          required
          shown={name ?? ''}
          find={find}
          onPick={(next) => onChange({ type, name: next })}
        />
      )}
    </fieldset>
  );
}
