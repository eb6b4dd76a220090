import { MAX_OPTIONS, type Option } from '../ui/picker.tsx';
import { containing, startingWith } from './filters.ts';
import { operation } from './request.ts';
import { PAGE_INFO, type PageArgs, type Paged } from './use-pages.ts';

export interface User {
  readonly Id: string;
  readonly Name: string;
  readonly Username: string;
  readonly Title: string | null;
  readonly IsActive: boolean;
  readonly UserRole: { readonly Id: string; readonly Name: string } | null;
  readonly Profile: { readonly Name: string } | null;
}

/** A user, as explanations and previews name one. */
export interface UserSummary {
  readonly id: string;
  readonly name: string;
  readonly username: string;
}

export const USER_SUMMARY = 'user { id name username }';

export const loadUsers = operation<Paged<User>, { where: object } & PageArgs>(`
  query ($where: User_Filter, $first: Int, $after: String) {
    page: User(where: $where, orderBy: [{ Name: { order: ASC } }], first: $first, after: $after) {
      totalCount ${PAGE_INFO}
      nodes { Id Name Username Title IsActive UserRole { Id Name } Profile { Name } }
    }
  }`);

/** Options whose value is the Username. */
export async function findUsers(text: string, only: object, signal?: AbortSignal): Promise<Option[]> {
  // By the start of a word, or `lena` would find Helena, and `com` everyone.
  const or = [
    { Name: startingWith(text) },
    { Name: containing(` ${text}`) },
    { Username: startingWith(text) },
  ];
  const where = { ...only, or };
  const { page } = await loadUsers({ where, first: MAX_OPTIONS }, signal);
  return page.nodes.map(({ Name, Username, UserRole }) => ({
    value: Username,
    label: Name,
    hint: UserRole ? `${Username} · ${UserRole.Name}` : Username,
  }));
}
