import { operation } from './request.ts';

export interface ObjectSummary {
  readonly name: string;
  readonly label: string;
  readonly kind: string;
  readonly sharingModel: string;
  readonly externalSharingModel: string;
  readonly grantAccessUsingHierarchies: boolean;
  readonly suspension: { readonly since: string } | null;
}

export interface Field {
  readonly name: string;
  readonly label: string;
  readonly type: string;
  readonly values: readonly string[] | null;
}

export const FIELDS = 'fields { name label type values }';

const queryObjects = operation<{ objects: ObjectSummary[] }>(`{
  objects { name label kind sharingModel externalSharingModel grantAccessUsingHierarchies suspension { since } }
}`);

/** The objects that hold business records, by label. Only an administrator gets an answer. */
export async function loadObjects(_: object, signal?: AbortSignal): Promise<ObjectSummary[]> {
  const { objects } = await queryObjects({}, signal);
  return objects
    .filter(({ kind }) => kind === 'owned' || kind === 'detail')
    .sort((a, b) => a.label.localeCompare(b.label));
}
