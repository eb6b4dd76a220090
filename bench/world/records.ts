import { createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { seeded } from '../random.ts';
import {
  GROUPS,
  groupId,
  INTEGRATION,
  idOf,
  REGIONS,
  SEGMENTS,
  SMALL_OWNER,
  SORTS_LAST,
  USERS,
  userId,
} from './org.ts';

export const STAGES = [
  'Prospecting',
  'Qualification',
  'Proposal',
  'Negotiation',
  'Closed Won',
  'Closed Lost',
];

export const accountId = (index: number) => idOf('001', index);
export const opportunityId = (index: number) => idOf('006', index);

function writeCsv(
  path: string,
  header: string,
  count: number,
  row: (index: number) => unknown[],
): Promise<void> {
  return pipeline(function* () {
    yield `${header}\n`;
    for (let start = 0; start < count; start += 1000) {
      yield Array.from(
        { length: Math.min(1000, count - start) },
        (_, offset) => `${row(start + offset).join()}\n`,
      ).join('');
    }
  }, createWriteStream(path));
}

/** Writes the CSV files of a world of `size` opportunities, with a tenth as many accounts and manual shares. */
export async function writeRecords(folder: string, size: number): Promise<void> {
  const random = seeded(2);
  const tenth = Math.ceil(size / 10);
  const owners = new Map<number, string>();
  const anyUser = () => userId(random.below(USERS));

  await writeCsv(join(folder, 'Account.csv'), 'Id,Name,OwnerId', tenth, (index) => [
    accountId(index),
    `Account ${idOf('', index).slice(0, 7)}`,
    // The large account's owner has no role, so that it does not open its children to half the org.
    index === 0 ? userId(USERS - 1) : anyUser(),
  ]);

  const header =
    'Id,Name,AccountId,OwnerId,Amount,Probability,StageName,CloseDate,Region__c,Segment__c,Public__c';
  await writeCsv(join(folder, 'Opportunity.csv'), header, size, (index) => {
    const lot = random.fraction();
    const special = index < 10 ? SMALL_OWNER : lot < 0.2 ? INTEGRATION : lot < 0.22 ? SORTS_LAST : undefined;
    const owner = special ? userId(special) : anyUser();
    if (index % 10 === 0) owners.set(index, owner);
    return [
      opportunityId(index),
      `Deal ${idOf('', index).slice(0, 7)}`,
      accountId(random.fraction() < 0.3 ? 0 : random.below(tenth)),
      owner,
      special === SORTS_LAST ? random.below(1000) : 1000 + random.below(5_000_000),
      random.below(101),
      random.of(STAGES),
      new Date(Date.UTC(2024, 0, 1 + random.below(1000))).toISOString().slice(0, 10),
      random.of(REGIONS),
      random.of(SEGMENTS),
      random.below(100) === 0,
    ];
  });

  await writeCsv(
    join(folder, 'OpportunityShare.csv'),
    'OpportunityId,UserOrGroupId,OpportunityAccessLevel',
    tenth,
    (index) => {
      const user = anyUser();
      const grantee =
        index % 5 === 0 || user === owners.get(index * 10) ? groupId(random.below(GROUPS)) : user;
      return [opportunityId(index * 10), grantee, index % 3 === 0 ? 'Edit' : 'Read'];
    },
  );
}
