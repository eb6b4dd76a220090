import type { SQL, SQLWrapper } from 'drizzle-orm';

type FieldValue = string | number | boolean | null;

/** Values are as in GraphQL: dates are ISO strings, and a number that a double cannot hold is a string. */
export interface SRecord {
  readonly Id: string;
  readonly [field: string]: FieldValue;
}

/** A field that is left out or undefined stays as it is, and null clears one. */
export type RecordInput = Readonly<Record<string, FieldValue | undefined>>;

/** The `where` of the GraphQL API: `{ Amount: { gt: 1000 }, Account: { Name: { like: 'Acme%' } } }`. */
export type Filter = Readonly<Record<string, unknown>>;

/** An entry of the GraphQL API's `orderBy`: `{ Amount: { order: 'DESC' } }`. */
export type OrderBy = Readonly<Record<string, unknown>>;

export interface ListOptions {
  /** By default, all that the user may read. Naming a hidden one is an error. */
  readonly fields?: readonly string[];
  readonly where?: Filter;
  readonly orderBy?: readonly OrderBy[];
  /** `SCOPING_RULE` by default, and in system mode, `EVERYTHING`. */
  readonly scope?: 'EVERYTHING' | 'MINE' | 'TEAM' | 'QUEUE_OWNED' | 'SCOPING_RULE';
  /** 50 by default, 2,000 at most. */
  readonly first?: number;
  readonly after?: string;
  readonly last?: number;
  readonly before?: string;
}

export interface RecordPage {
  readonly nodes: SRecord[];
  readonly pageInfo: {
    readonly hasNextPage: boolean;
    readonly hasPreviousPage: boolean;
    readonly startCursor: string | undefined;
    readonly endCursor: string | undefined;
  };
}

export interface RecordReader {
  /** Null if it is missing or hidden. Calls that are made together share a statement. */
  get(object: string, id: string, options?: Pick<ListOptions, 'fields'>): Promise<SRecord | null>;
  /** One page. */
  list(object: string, options?: ListOptions): Promise<RecordPage>;
  /** Every match, however many pages they fill. */
  all(
    object: string,
    options?: Pick<ListOptions, 'fields' | 'where' | 'orderBy' | 'scope'>,
  ): Promise<SRecord[]>;
}

export interface RecordAccess {
  readonly RecordId: string;
  readonly MaxAccessLevel: 'None' | 'Read' | 'Edit' | 'All';
  readonly HasReadAccess: boolean;
  readonly HasEditAccess: boolean;
  readonly HasDeleteAccess: boolean;
  readonly HasTransferAccess: boolean;
  readonly HasAllAccess: boolean;
}

export interface SaveOptions {
  /** Whether one refused record stops the others. True by default. */
  readonly allOrNone?: boolean;
}

export interface SaveResult {
  readonly success: boolean;
  readonly id: string | null;
  readonly created: boolean;
  readonly errors: readonly {
    readonly statusCode: string;
    readonly message: string;
    readonly fields: readonly string[];
  }[];
}

/** The condition that `id` is the Id of a record on which the user has `level`, by default Read. */
export type Visible = (object: string, id: SQLWrapper, level?: 'Read' | 'Edit' | 'All') => SQL;

/** All that one user may do with records. Each call sees every write that had returned when it was made. */
export interface Records extends RecordReader {
  /** Null for a caller with no token in an org with no guest, who reads nothing and cannot write. */
  readonly user: { readonly Id: string; readonly Username: string } | null;
  count(object: string, options?: Pick<ListOptions, 'where' | 'scope'>): Promise<number>;
  /** In the order of `ids`. A hidden record answers as a missing one does. */
  access(ids: readonly string[]): Promise<RecordAccess[]>;
  insert(object: string, records: readonly RecordInput[], options?: SaveOptions): Promise<SaveResult[]>;
  update(object: string, records: readonly RecordInput[], options?: SaveOptions): Promise<SaveResult[]>;
  upsert(
    object: string,
    externalIdField: string,
    records: readonly RecordInput[],
    options?: SaveOptions,
  ): Promise<SaveResult[]>;
  delete(object: string, ids: readonly string[], options?: SaveOptions): Promise<SaveResult[]>;
  /**
   * Runs SQL of your own with Drizzle conditions for this user. If the org changes meanwhile, the statement fails
   * and `query` is called again, so it must be repeatable.
   */
  withVisible<T>(query: (visible: Visible) => PromiseLike<T>): Promise<T>;
}
