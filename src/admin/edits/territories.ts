import { at, quote } from '../../model/errors.ts';
import { objectNamed } from '../../model/object.ts';
import { type Org, rowsOf, textOf } from '../../model/org.ts';
import { nameInModel, type TerritoryRule } from '../../model/rule.ts';
import type { SaveRequest } from '../../records/save.ts';
import type { OrgEdit } from '../change-org.ts';
import { checkDistinct } from '../validate-names.ts';
import { byName, checkUnused, existing, type Optional, put, refused, remove } from './input.ts';
import { type CriteriaInput, knownCriteria } from './references.ts';

type RuleName = Pick<TerritoryRule, 'model' | 'name'>;

type Changes = RuleName &
  Optional<{
    label: string;
    active: boolean;
    criteria: CriteriaInput;
    territories: readonly ({ readonly name: string } & Optional<{ inherited: boolean }>)[];
  }>;

export function createTerritoryRule(
  org: Org,
  input: Changes & { readonly criteria: CriteriaInput },
): OrgEdit {
  const { name } = input;
  const model = existing(modelsOf(org), input.model, 'territory model').name;
  checkUnused(org.metadata.territoryRule, nameInModel(input), 'territory rule');
  return amend(
    org,
    { model, name, label: name, active: true, criteria: { items: [] }, territories: [] },
    input,
  );
}

export function updateTerritoryRule(org: Org, input: Changes): OrgEdit {
  return amend(org, existing(org.metadata.territoryRule, nameInModel(input), 'territory rule'), input);
}

export function deleteTerritoryRule(org: Org, input: RuleName): OrgEdit {
  const rule = existing(org.metadata.territoryRule, nameInModel(input), 'territory rule');
  return remove('territoryRule', nameInModel(rule));
}

/** `replace` archives the model that is active. Without it, a second active model is refused. */
export function activateTerritoryModel(
  org: Org,
  input: { readonly name: string } & Optional<{ replace: boolean }>,
): SaveRequest[] {
  const models = modelsOf(org);
  const model = existing(models, input.name, 'territory model');
  const active = [...models.values()].find(({ isActive }) => isActive);
  if (active === model) return [];
  if (active && !input.replace) {
    throw refused(
      `the territory model ${quote(active.name)} is active, and only one can be; to archive it, pass replace: true`,
    );
  }
  const setState = (Id: string, State: string): SaveRequest => ({
    object: 'Territory2Model',
    operation: 'update',
    records: [{ Id, State }],
    allOrNone: true,
  });
  return [...(active ? [setState(active.id, 'Archived')] : []), setState(model.id, 'Active')];
}

function modelsOf(org: Org): Map<string, { id: string; name: string; isActive: boolean }> {
  return byName(
    rowsOf(org, 'Territory2Model').map(({ id, values }) => ({
      id,
      name: textOf(values, 'DeveloperName') ?? id,
      isActive: values.State === 'Active',
    })),
  );
}

function amend(org: Org, current: TerritoryRule, changes: Changes): OrgEdit {
  return at(`territory rule ${nameInModel(current)}`, () => {
    const inModel = byName([...org.territories.values()].filter(({ model }) => model === current.model));
    const territories = changes.territories?.map(({ name, inherited }) => ({
      name: existing(inModel, name, `${current.model} territory`).name,
      inherited: inherited ?? false,
    }));
    checkDistinct(territories?.map(({ name }) => name) ?? [], 'territory');
    const account = objectNamed(org.objects, 'Account');
    return put('territoryRule', nameInModel(current), {
      ...current,
      label: changes.label ?? current.label,
      active: changes.active ?? current.active,
      criteria: changes.criteria
        ? knownCriteria(org, account, changes.criteria, current.criteria)
        : current.criteria,
      territories: territories ?? current.territories,
    });
  });
}
