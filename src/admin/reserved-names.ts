/** The names that the GraphQL schema takes for itself. An object of one of them would leave the org with no schema. */
export const RESERVED_NAMES: ReadonlySet<string> = new Set(
  `Boolean Date DateTime Decimal Float ID Int JSON Mutation Node PageInfo Query String Subscription Time`.split(
    /\s+/,
  ),
);
