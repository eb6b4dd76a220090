import { changeOrg, type RuleEdit } from '../../src/admin/change-org.ts';
import { awaitJob } from '../../src/admin/jobs.ts';
import { withCheck } from '../../src/model/id.ts';
import type { CriteriaItem, SharingRuleDefinition, Target } from '../../src/model/rule.ts';
import { saveRecords } from '../../src/records/save.ts';
import type { Session } from '../../src/records/session.ts';
import { inTransaction } from '../../src/records/writer.ts';
import { seeded } from '../random.ts';

/** Roles on each of the seven levels. */
const LEVELS = [1, 4, 12, 40, 140, 450, 1353];
export const USERS = 7000;
export const GROUPS = 500;
/** The last tenth of the users has no role, so the top of the hierarchy does not see all. */
const USERS_IN_ROLES = USERS * 0.9;

export const REGIONS = [
  'EMEA',
  'APAC',
  'AMER',
  'LATAM',
  'Nordics',
  'DACH',
  'ANZ',
  'India',
  'Japan',
  'Canada',
];
export const SEGMENTS = Array.from({ length: 20 }, (_, index) => `Segment ${index}`);
/** The first segments have a criteria rule for each region, though the last of them lacks one. */
export const SEGMENTS_WITH_RULES = 5;

/** Users who are not like the rest. */
export const INTEGRATION = 'integration';
export const SORTS_LAST = 'last';
export const RESTRICTED = 'restricted';
export const SMALL_OWNER = 'small';
export const GUEST = 'Site';
const SPECIAL = [INTEGRATION, SORTS_LAST, RESTRICTED, SMALL_OWNER, GUEST];

/** Ids that look random, as Rowcause's own do, and can be worked out again from a number. */
export function idOf(prefix: string, number: number): string {
  const mixed = (Math.imul(number + 1, 0x9e3779b1) >>> 0).toString(36).padStart(7, '0');
  return withCheck(`${prefix}${mixed}Bench`);
}

export const userId = (user: number | string) =>
  idOf('005', typeof user === 'number' ? user : USERS + SPECIAL.indexOf(user));
export const roleId = (role: number) => idOf('00E', role);
export const groupId = (group: number) => idOf('00G', group);

const firstOf = (level: number) => LEVELS.slice(0, level).reduce((sum, count) => sum + count, 0);
export const ROLES = firstOf(LEVELS.length);
/** Where the integration user and the small owner start. User n is in role n. */
export const HOME_ROLE = firstOf(6);

export function parentOfRole(role: number): number {
  const level = LEVELS.findLastIndex((_, each) => firstOf(each) <= role);
  return firstOf(level - 1) + ((role - firstOf(level)) % LEVELS[level - 1]);
}

const times = <T>(count: number, make: (index: number) => T) =>
  Array.from({ length: count }, (_, index) => make(index));

/** Creates all but the records: roles, users, groups, fields and 300 rules. */
export async function createOrg(session: Session): Promise<void> {
  const random = seeded(1);
  const roleOn = (level: number) => firstOf(level) + random.below(LEVELS[level]);
  await inTransaction(session, async (writer) => {
    const load = async (object: string, records: Record<string, unknown>[]) => {
      const results = await saveRecords(writer, { object, operation: 'load', records, allOrNone: true });
      const error = results.flatMap(({ errors }) => errors).find(({ fields }) => fields.length > 0);
      if (!results.every(({ success }) => success)) throw new Error(`${object}: ${error?.message}`);
    };
    for (const [level, count] of LEVELS.entries()) {
      const role = (index: number) => ({
        Id: roleId(firstOf(level) + index),
        Name: `Role_${firstOf(level) + index}`,
        ParentRoleId: level === 0 ? null : roleId(parentOfRole(firstOf(level) + index)),
        OpportunityAccessForAccountOwner: random.below(4) === 0 ? 'Read' : 'None',
      });
      await load('UserRole', times(count, role));
    }
    const user = (name: number | string, role?: number) => ({
      Id: userId(name),
      Username: typeof name === 'number' ? `user${name}` : name,
      LastName: `User ${name}`,
      UserRoleId: role === undefined ? null : roleId(role),
    });
    await load('User', [
      ...times(USERS, (index) =>
        user(index, index < ROLES ? index : index < USERS_IN_ROLES ? roleOn(6) : undefined),
      ),
      user(INTEGRATION, HOME_ROLE),
      user(SMALL_OWNER, HOME_ROLE),
      user(SORTS_LAST),
      { ...user(RESTRICTED, 2), Department: 'Restricted' },
      { ...user(GUEST), UserType: 'Guest' },
    ]);
    await load(
      'Group',
      times(GROUPS, (index) => ({
        Id: groupId(index),
        Name: `Group_${index}`,
        DoesIncludeBosses: index % 3 === 0,
      })),
    );
    const members = times(GROUPS, (index) => [
      ...times(6, () => ({ GroupId: groupId(index), UserOrGroupId: userId(random.below(USERS)) })),
      // Chains of five, each inside the one before.
      ...(index % 5 === 0 ? [] : [{ GroupId: groupId(index - 1), UserOrGroupId: groupId(index) }]),
    ]);
    await load('GroupMember', members.flat());
  });

  const group = (): Target => ({ type: 'group', name: `Group_${random.below(GROUPS)}` });
  const branch = (level: number): Target => ({ type: 'roleAndSubordinates', name: `Role_${roleOn(level)}` });
  const rules = [
    ...times(SEGMENTS_WITH_RULES * REGIONS.length - 1, (index) =>
      criteriaRule(`Criteria_${index}`, index % 2 === 0 ? group() : branch(5), [
        { field: 'Region__c', operation: 'equals', value: REGIONS[index % REGIONS.length] },
        { field: 'Segment__c', operation: 'equals', value: SEGMENTS[Math.floor(index / REGIONS.length)] },
      ]),
    ),
    criteriaRule('Public', { type: 'guestUser', name: GUEST }, [
      { field: 'Public__c', operation: 'equals', value: 'true' },
    ]),
    ...times(250, (index) =>
      ruleEdit({
        ...ruleBase(`Owner_${index}`, index % 2 === 0 ? group() : branch(6)),
        kind: 'owner',
        sharedFrom: branch(4 + (index % 2)),
      }),
    ),
  ];
  const { jobs } = await changeOrg(session, () => ({
    rules,
    metadata(draft) {
      draft.object.set('Opportunity', {
        name: 'Opportunity',
        fields: [
          { name: 'Amount', type: 'Currency', indexed: true },
          { name: 'Region__c', type: 'Picklist', values: REGIONS },
          { name: 'Segment__c', type: 'Picklist', values: SEGMENTS },
          { name: 'Public__c', type: 'Checkbox' },
        ],
      });
      draft.restrictionRule.set('Emea_Only', {
        name: 'Emea_Only',
        label: 'EMEA only',
        object: 'Opportunity',
        active: true,
        enforcementType: 'Restrict',
        userCriteria: "$User.Department = 'Restricted'",
        recordFilter: "ISPICKVAL(Region__c, 'EMEA')=true",
      });
    },
  }));
  for (const { id } of jobs) await awaitJob(session, id, { help: true });
}

function ruleBase(name: string, sharedTo: Target) {
  return { object: 'Opportunity', name, label: name, active: true, accessLevel: 'Read', sharedTo } as const;
}

function ruleEdit(definition: SharingRuleDefinition): RuleEdit {
  return { object: definition.object, name: definition.name, definition };
}

export function criteriaRule(name: string, sharedTo: Target, items: CriteriaItem[]): RuleEdit {
  const kind = sharedTo.type === 'guestUser' ? 'guest' : 'criteria';
  return ruleEdit({ ...ruleBase(name, sharedTo), kind, criteria: { items }, includeRecordsOwnedByAll: true });
}
