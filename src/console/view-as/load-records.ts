import { containing } from '../api/filters.ts';
import { FIELDS, type Field } from '../api/objects.ts';
import { operation, request } from '../api/request.ts';
import { PAGE_INFO, type PageArgs, type Paged } from '../api/use-pages.ts';
import type { Level } from '../ui/states.tsx';

export type Value = string | number | boolean | null;

/** Which fields a list of an object's records shows. */
export interface Layout {
  readonly object: string;
  readonly title: Field | undefined;
  /** Fields that the object's rules test, since they are what decides who sees a record. */
  readonly tested: readonly Field[];
  readonly hasOwner: boolean;
}

export interface Row {
  readonly Id: string;
  readonly Owner?: { readonly Name: string } | null;
  readonly level: Level;
  readonly values: Readonly<Record<string, Value>>;
}

const MAX_TESTED = 2;
const ID = /^[a-z\d]{15}([a-z0-5]{3})?$/i;

const queryLayout = operation<{
  objects: { fields: Field[] }[];
  sharingRules: { criteria: { items: { field: string }[] } | null }[];
}>(`query ($object: String!) {
  objects(names: [$object]) { ${FIELDS} }
  sharingRules(object: $object) { criteria { items { field } } }
}`);

export async function loadLayout(object: string, signal?: AbortSignal): Promise<Layout> {
  const { objects, sharingRules } = await queryLayout({ object }, signal);
  const named = (name: string) => objects[0]?.fields.find((field) => field.name === name);
  const title = named('Name') ?? named('Subject');
  const inRules = new Set(
    sharingRules.flatMap(({ criteria }) => criteria?.items.map(({ field }) => field) ?? []),
  );
  const tested = [...inRules].flatMap((name) => named(name) ?? []).filter((field) => field !== title);
  return { object, title, tested: tested.slice(0, MAX_TESTED), hasOwner: named('OwnerId') !== undefined };
}

const queryLevels = operation<{ recordAccess: { MaxAccessLevel: Level }[] }>(`
  query ($userId: ID, $ids: [ID!]!) { recordAccess(userId: $userId, recordIds: $ids) { MaxAccessLevel } }`);

interface Input extends PageArgs {
  readonly layout: Layout;
  readonly userId: string;
  readonly search: string;
  /** Lists what the administrator can read. Otherwise the user's own request is made. */
  readonly withHidden: boolean;
}

function matching(search: string, { title }: Layout): object {
  if (!search) return {};
  const byTitle = title ? [{ [title.name]: containing(search) }] : [];
  return { or: [...byTitle, ...(ID.test(search) ? [{ Id: { eq: search.slice(0, 15) } }] : [])] };
}

export async function loadRecords(input: Input, signal?: AbortSignal): Promise<Paged<Row>> {
  const { layout, userId, search, withHidden, first, after } = input;
  const { object, title, tested, hasOwner } = layout;
  const names = [...(title ? [title] : []), ...tested].map(({ name }) => name);
  const { page } = await request<Paged<Pick<Row, 'Id' | 'Owner'> & Record<string, Value>>>(
    `query ($where: ${object}_Filter, $first: Int, $after: String) {
      page: ${object}(where: $where, scope: EVERYTHING, first: $first, after: $after) {
        totalCount ${PAGE_INFO}
        nodes { Id ${names.join(' ')} ${hasOwner ? 'Owner { Name }' : ''} }
      }
    }`,
    { where: matching(search, layout), first, after },
    { signal, runAs: withHidden ? undefined : userId },
  );
  const { recordAccess } = await queryLevels({ userId, ids: page.nodes.map(({ Id }) => Id) }, signal);
  const nodes = page.nodes.map(({ Id, Owner, ...values }, index) => ({
    Id,
    Owner,
    values: { Id, ...values },
    level: recordAccess[index]?.MaxAccessLevel ?? 'None',
  }));
  return { page: { ...page, nodes } };
}
