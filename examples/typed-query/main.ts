import type { TypedDocumentString } from './generated/graphql.js';
import { graphql } from './generated/index.js';

const { ENDPOINT = 'http://127.0.0.1:4000/graphql', TOKEN } = process.env;

async function request<Result, Variables>(
  query: TypedDocumentString<Result, Variables>,
  variables: Variables,
): Promise<Result> {
  const response = await fetch(ENDPOINT, {
    method: 'POST',
    headers: { 'content-type': 'application/json', authorization: `Bearer ${TOKEN}` },
    body: JSON.stringify({ query, variables }),
  });
  const { data, errors } = await response.json();
  if (errors) throw new Error(errors[0].message);
  return data;
}

const BigDeals = graphql(`
  query BigDeals($over: Decimal!) {
    Opportunity(where: { Amount: { gt: $over } }, orderBy: [{ Amount: { order: DESC } }]) {
      nodes {
        Name
        Amount
        Account {
          Name
        }
        access {
          MaxAccessLevel
        }
      }
    }
  }
`);

const { Opportunity } = await request(BigDeals, { over: 1_000_000 });
for (const { Name, Amount, Account, access } of Opportunity.nodes) {
  // The types make this check: a parent that the user cannot read is null.
  console.log(`${Name}, ${Account?.Name ?? 'no account'}: ${Amount} (${access.MaxAccessLevel})`);
}
