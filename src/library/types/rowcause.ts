import type { IncomingMessage, ServerResponse } from 'node:http';
import type { ObjectRef } from '@pothos/core';
import type { Plugin } from 'graphql-yoga';
import type { Records } from './records.ts';
import type { Hook, Recalculation } from './sharing.ts';

/** What your resolvers find in their context. */
export interface RowcauseContext {
  readonly request: Request;
  /** As the caller. */
  readonly records: Records;
}

type SchemaTypes = PothosSchemaTypes.ExtendDefaultTypes<{
  Context: RowcauseContext;
  DefaultFieldNullability: false;
  Scalars: {
    ID: { Input: string; Output: string };
    Date: { Input: string; Output: string };
    DateTime: { Input: string; Output: string | Date };
    Decimal: { Input: string; Output: string | number };
    Time: { Input: string; Output: string };
    JSON: { Input: unknown; Output: unknown };
  };
}>;

/** Adds types and fields to Rowcause's schema. It is called again whenever the org's objects change. */
export type SchemaExtension = (schema: {
  readonly builder: PothosSchemaTypes.SchemaBuilder<SchemaTypes>;
  /** The type of an object's records. Of one that a resolver returns, only the Id counts: it is read as the caller. */
  readonly recordType: (object: string) => ObjectRef<SchemaTypes, { readonly Id: string }>;
}) => void;

export interface RowcauseOptions {
  /** By default `DATABASE_URL`, and without that, the PostgreSQL that is embedded in `dataDir`. */
  readonly databaseUrl?: string;
  /** Holds the embedded PostgreSQL and the generated secret, if either is needed. `.rowcause` by default. */
  readonly dataDir?: string;
  /** Where the settings of the standalone server are read from. `process.env` by default. */
  readonly env?: Readonly<Record<string, string | undefined>>;
  /** The path under which `handler` and `fetch` are mounted, such as `/crm`. */
  readonly basePath?: string;
  /** Whether this process runs background jobs. True by default. */
  readonly worker?: boolean;
  readonly extendSchema?: SchemaExtension;
  /** By object. */
  readonly hooks?: Readonly<Record<string, Hook>>;
  /** By the full name of a sharing reason: `Case.Escalation__c`. */
  readonly recalculations?: Readonly<Record<string, Recalculation>>;
}

export interface Rowcause {
  /** Every route of the standalone server, as a fetch-style handler. */
  readonly fetch: (request: Request) => Promise<Response>;
  /** The same as a handler for Node's http, Express or Fastify. */
  readonly handler: (
    request: IncomingMessage | { readonly raw: IncomingMessage; readonly body?: unknown },
    response:
      | ServerResponse
      | {
          readonly raw: ServerResponse;
          hijack(): unknown;
          getHeaders(): Record<string, number | string | string[] | undefined>;
        },
  ) => void;
  /** For a Yoga server of your own: authenticates each request, and puts `records` into its context. */
  yogaPlugin(): Plugin<RowcauseContext>;
  /** Acts as an active user, named by Username, whom you have authenticated yourself. */
  as(username: string): Promise<Records>;
  /** System mode: acts as an administrator, so no sharing, restriction or field permission applies. */
  asSystem(): Promise<Records>;
  /** Runs a reason's recalculation function over all records, as a job, and waits for its end. */
  recalculate(reason: string): Promise<{ readonly added: number; readonly removed: number }>;
  /** Refuses new work, lets what is under way finish, and ends every connection and timer. */
  close(): Promise<void>;
}
