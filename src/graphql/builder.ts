import SchemaBuilder from '@pothos/core';
import RelayPlugin from '@pothos/plugin-relay';
import { RowcauseError } from '../model/errors.ts';
import type { Session } from '../records/session.ts';
import type { Context } from './context.ts';
import { DateScalar, DateTimeScalar, DecimalScalar, JsonScalar, TimeScalar } from './scalars.ts';

export interface SchemaTypes {
  Context: Context;
  DefaultFieldNullability: false;
  DefaultEdgesNullability: false;
  DefaultNodeNullability: false;
  Scalars: {
    ID: { Input: string; Output: string };
    Date: { Input: string; Output: string };
    DateTime: { Input: string; Output: string | Date };
    Decimal: { Input: string; Output: string | number };
    Time: { Input: string; Output: string };
    JSON: { Input: unknown; Output: unknown };
  };
}

export type Types = PothosSchemaTypes.ExtendDefaultTypes<SchemaTypes>;
export type Builder = PothosSchemaTypes.SchemaBuilder<Types>;

export function createBuilder(): Builder {
  const builder = new SchemaBuilder<SchemaTypes>({
    plugins: [RelayPlugin],
    defaultFieldNullability: false,
    relay: {
      nodeQueryOptions: false,
      nodesQueryOptions: false,
      nodesOnConnection: true,
      edgesFieldOptions: { nullable: false, description: 'The page, with a cursor for each entry.' },
      nodeFieldOptions: { nullable: false },
    },
  });
  builder.addScalarType('Date', DateScalar);
  builder.addScalarType('DateTime', DateTimeScalar);
  builder.addScalarType('Decimal', DecimalScalar);
  builder.addScalarType('Time', TimeScalar);
  builder.addScalarType('JSON', JsonScalar);
  builder.queryType({ description: 'Reads, each limited to what the caller may see.' });
  builder.mutationType({ description: 'Writes to records, and for administrators, to the org.' });
  builder.subscriptionType({});
  return builder;
}

/** The caller's session, for a field that has nothing to say to a caller with no user. */
export function sessionOf({ session }: Context): Session {
  if (!session) throw new RowcauseError('UNAUTHENTICATED', 'Sign in first: send Authorization: Bearer TOKEN');
  return session;
}
