import type { Permissions } from '../reference/world.ts';
import { criteriaOf } from '../support/description.ts';
import { OWNED, REASONS, randomDefaults } from './random-objects.ts';
import {
  randomGrant,
  randomMuting,
  randomPermissionSet,
  randomProfile,
  randomRestriction,
  randomRule,
  randomTerritoryRule,
} from './random-sharing.ts';
import { MODELS } from './random-world.ts';
import { type ChangeKind, RECORD_CHANGES } from './record-changes.ts';

function pickRule(random, world) {
  const [fullName, rule] = random.pick(Object.entries(world.rules));
  const [object, name] = fullName.split('.');
  return { fullName, rule, object, name };
}

/** An update's entries replace only their namesakes, so the old ones are taken away by name. */
function permissionInput(name: string, old: Permissions, set: Permissions) {
  const entries = (key) =>
    Object.keys({ ...old[key], ...set[key] }).map((name) => [name, set[key][name] ?? null]);
  const input = {
    name,
    objects: entries('objects').map(([object, permissions]) => ({ object, permissions })),
    fields: entries('fields').map(([full, permissions]) => {
      const [object, field] = full.split('.');
      return { object, field, permissions };
    }),
    userPermissions: set.user,
    customPermissions: set.custom,
  };
  return { input };
}

export const METADATA_CHANGES: Record<string, ChangeKind> = {
  createRule(random, world) {
    const object = random.pick(OWNED);
    const name = `${object}.${random.name('NewRule')}`;
    world.rules[name] = randomRule(random, world, object);
    return [['saveRule', 'createSharingRule', name, world.rules[name]]];
  },

  rewriteRule(random, world) {
    const { fullName, object } = pickRule(random, world);
    world.rules[fullName] = randomRule(random, world, object);
    return [['saveRule', 'updateSharingRule', fullName, world.rules[fullName]]];
  },

  retargetRule(random, world) {
    const { fullName, rule, object } = pickRule(random, world);
    if (world.users[rule.to]?.type === 'Guest') return;
    Object.assign(rule, randomGrant(random, world, object));
    return [['saveRule', 'updateSharingRule', fullName, rule]];
  },

  toggleRule(random, world) {
    const { rule, object, name } = pickRule(random, world);
    rule.active = rule.active === false;
    return [['mutate', rule.active ? 'activateSharingRule' : 'deactivateSharingRule', { object, name }]];
  },

  deleteRule(random, world) {
    const { fullName, object, name } = pickRule(random, world);
    delete world.rules[fullName];
    return [['mutate', 'deleteSharingRule', { object, name }]];
  },

  /** The second edit may find the job of the first still running. */
  editRuleTwice(random, world) {
    const { fullName, object } = pickRule(random, world);
    const first = randomRule(random, world, object);
    world.rules[fullName] = randomRule(random, world, object);
    return [first, world.rules[fullName]].map((rule) => ['saveRule', 'updateSharingRule', fullName, rule]);
  },

  setDefault(random, world) {
    const object = random.pick([...OWNED, 'Contact', 'Contact']);
    const defaults = randomDefaults(random, object);
    Object.assign(world.objects[object], defaults);
    const models = { sharingModel: defaults.default, externalSharingModel: defaults.external };
    return [['mutate', 'setOrgWideDefault', { object, ...models }]];
  },

  toggleHierarchy(_, { objects: { Project__c } }) {
    Project__c.hierarchy = !Project__c.hierarchy;
    return [
      ['mutate', 'setGrantAccessUsingHierarchies', { object: 'Project__c', enabled: Project__c.hierarchy }],
    ];
  },

  /** Its rows go with it, and must not come back under a new reason of the same name. */
  replaceReason(random, world) {
    const args = { object: random.pick(OWNED), name: random.pick(REASONS) };
    const isOfReason = ({ record, cause }) => cause === args.name && record in world.records[args.object];
    world.shares = world.shares.filter((share) => !isOfReason(share));
    return ['deleteSharingReason', 'createSharingReason'].map((mutation) => ['mutate', mutation, args]);
  },

  createRestriction(random, world) {
    const name = random.name('NewRestriction');
    world.restrictions[name] = randomRestriction(random);
    const { scoping, ...rule } = world.restrictions[name];
    const input = { name, ...rule, enforcementType: scoping ? 'Scoping' : 'Restrict' };
    return [['mutate', 'createRestrictionRule', { input }]];
  },

  toggleRestriction(random, world) {
    const [name, rule] = random.pick(Object.entries(world.restrictions)) ?? [];
    if (!rule) return;
    rule.active = !rule.active;
    return [['mutate', 'updateRestrictionRule', { input: { name, active: rule.active } }]];
  },

  deleteRestriction(random, world) {
    const name = random.pick(Object.keys(world.restrictions));
    if (!name) return;
    delete world.restrictions[name];
    return [['mutate', 'deleteRestrictionRule', { name }]];
  },

  editProfile(random, { profiles }) {
    const [name, old] = random.pick(Object.entries(profiles));
    profiles[name] = { ...old, ...randomProfile(random, name === 'Standard' ? 0.2 : 0.85) };
    return [['mutate', 'updateProfile', permissionInput(name, old, profiles[name])]];
  },

  editPermissionSet(random, { permissionSets }) {
    const [name, old] = random.pick(Object.entries(permissionSets));
    permissionSets[name] = randomPermissionSet(random);
    return [['mutate', 'updatePermissionSet', permissionInput(name, old, permissionSets[name])]];
  },

  editMuting(random, { permissionSetGroups: { Bundle } }) {
    const old = Bundle.mutes;
    Bundle.mutes = randomMuting(random);
    return [['mutate', 'updateMutingPermissionSet', permissionInput('Bundle_Muted', old, Bundle.mutes)]];
  },

  saveTerritoryRule(random, world) {
    const name = random.maybe(0.6, Object.keys(world.territoryRules)) ?? random.name('NewAreaRule');
    const old = world.territoryRules[name];
    const model = old ? world.territories[old.territories[0]].model : random.pick(MODELS);
    const rule = randomTerritoryRule(random, world, model);
    world.territoryRules[name] = rule;
    const territories = rule.territories.map((name) => ({ name, inherited: rule.inherited }));
    const input = { model, name, active: rule.active, criteria: criteriaOf(rule), territories };
    return [['mutate', old ? 'updateTerritoryRule' : 'createTerritoryRule', { input }]];
  },

  deleteTerritoryRule(random, world) {
    const [name, rule] = random.pick(Object.entries(world.territoryRules)) ?? [];
    if (!rule) return;
    delete world.territoryRules[name];
    return [['mutate', 'deleteTerritoryRule', { model: world.territories[rule.territories[0]].model, name }]];
  },

  bulkLoadWhileSuspended(random, world) {
    const args = { object: random.maybe(0.3, OWNED) };
    const calls = random.several(4, 8, () => random.pick(Object.values(RECORD_CHANGES))(random, world) ?? []);
    return [['mutate', 'suspendSharing', args], ...calls.flat(), ['mutate', 'resumeSharing', args]];
  },

  recalculate: (random) => [['mutate', 'recalculateSharing', { object: random.maybe(0.5, OWNED) }]],
};
