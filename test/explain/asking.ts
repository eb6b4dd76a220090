import type { TestOrg } from '../support/org.ts';

const CRITERIA = 'criteria { field operation value actual matched }';
const STEP = `{ kind name id object text ${CRITERIA} }`;
const PATHS = `paths { cause level grantedLevel sentence steps ${STEP} limits ${STEP} }`;

/** What `asker` is told about a user and a record, which is a name or else an Id. */
export async function explanationOf(org: TestOrg, asker: string, user: string, record: string) {
  const { explain } = await org.as(asker).data(
    `query ($user: ID, $record: ID!) {
      explain(userId: $user, recordId: $record) {
        recordId object recordName user { username name role } level summary ${PATHS}
        misses { kind name sentence ${CRITERIA} }
      }
    }`,
    { user, record: org.names.has(record) ? org.id(record) : record },
  );
  return explain;
}

/** All pages of `whoCanSee`. */
export async function readersOf(org: TestOrg, record: string, first: number) {
  const readers = [];
  let pageInfo = { hasNextPage: true, endCursor: null };
  while (pageInfo.hasNextPage) {
    const { whoCanSee } = await org.admin.data(
      `query ($record: ID!, $first: Int, $after: String) {
        whoCanSee(recordId: $record, first: $first, after: $after) {
          pageInfo { hasNextPage endCursor }
          nodes { user { username name } level cause reason ${PATHS} }
        }
      }`,
      { record: org.id(record), first, after: pageInfo.endCursor },
    );
    readers.push(...whoCanSee.nodes);
    pageInfo = whoCanSee.pageInfo;
  }
  return readers;
}

/** `changes` are `ProposedChange`s. */
export async function impactOf(org: TestOrg, ...changes: object[]) {
  const { whatIf } = await org.admin.data(
    `query ($changes: [ProposedChange!]!) {
      whatIf(changes: $changes) {
        summary widens opensToGuests opensToExternalUsers usersGaining usersLosing warnings
        changes {
          object from to gain userCount recordCount pairCount guestCount externalUserCount
          users(first: 2000) { user { username } recordCount }
          sampleRecords { id name }
        }
        fieldChanges { object field from to userCount sampleUsers { username } }
      }
    }`,
    { changes },
  );
  return whatIf;
}

/** The messages of the health findings of these kinds. */
export async function findingsOf(org: TestOrg, ...kinds: string[]): Promise<string[]> {
  const { healthReport } = await org.admin.data('{ healthReport { findings { kind message } } }');
  return healthReport.findings.filter(({ kind }) => kinds.includes(kind)).map(({ message }) => message);
}
