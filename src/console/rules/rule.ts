import { request } from '../api/request.ts';
import { JOB, type Job } from '../jobs/job.tsx';
import type { Criterion, Target } from './words.ts';

export type AccountSettings = Readonly<
  Record<'contactAccessLevel' | 'caseAccessLevel' | 'opportunityAccessLevel', string>
>;

export interface Criteria {
  readonly items: readonly Criterion[];
  readonly booleanFilter: string | null;
}

export interface Definition {
  readonly name: string;
  readonly label: string;
  readonly description: string | null;
  readonly kind: string;
  readonly active: boolean;
  readonly accessLevel: 'Read' | 'Edit';
  readonly sharedTo: Target;
  readonly sharedFrom: Target | null;
  readonly criteria: Criteria | null;
  readonly includeRecordsOwnedByAll: boolean | null;
  readonly accountSettings: AccountSettings | null;
}

export interface Rule extends Definition {
  readonly inForce: boolean;
  readonly problem: string | null;
  readonly pending: { readonly job: Job | null; readonly next: Definition | null } | null;
}

const DEFINITION = `
  name label description kind active accessLevel includeRecordsOwnedByAll
  sharedTo { type name } sharedFrom { type name }
  criteria { items { field operation value } booleanFilter }
  accountSettings { contactAccessLevel caseAccessLevel opportunityAccessLevel }`;

export const RULE = `${DEFINITION} inForce problem pending { job { ${JOB} } next { ${DEFINITION} } }`;

/** One value is both previewed and saved, so the two cannot differ. */
export interface Change {
  readonly mutation: keyof typeof MUTATIONS;
  readonly input: { readonly object: string; readonly name: string; readonly active?: boolean };
}

const MUTATIONS = {
  createSharingRule: '($input: CreateSharingRuleInput!) { saved: createSharingRule(input: $input)',
  updateSharingRule: '($input: UpdateSharingRuleInput!) { saved: updateSharingRule(input: $input)',
  deleteSharingRule:
    '($object: String!, $name: String!) { saved: deleteSharingRule(object: $object, name: $name)',
};

/** What came of a change. With a job, it is in force when that completes. */
export interface Saved {
  readonly name: string;
  readonly job: { readonly id: string } | null;
}

export async function save({ mutation, input }: Change): Promise<Saved> {
  const { saved } = await request<{ saved: Pick<Saved, 'job'> }>(
    `mutation ${MUTATIONS[mutation]} { job { id } } }`,
    mutation === 'deleteSharingRule' ? input : { input },
  );
  return { name: input.name, job: saved.job };
}
