// A Yoga server with a schema of its own. Rowcause adds one plugin, and its resolvers get `records`.
import { createServer } from 'node:http';
import { createSchema, createYoga } from 'graphql-yoga';
import { createRowcause, type RowcauseContext } from 'rowcause';

const rowcause = await createRowcause();

const schema = createSchema<RowcauseContext>({
  typeDefs: `
    type Query {
      biggestDeals(first: Int! = 3): [Deal!]!
      "All open deals of the company, whoever asks."
      openDealCount: Int!
    }
    type Mutation {
      "Null, or why it was refused."
      renameDeal(id: ID!, name: String!): String
    }
    type Deal {
      id: ID!
      name: String!
      customer: String
    }
  `,
  resolvers: {
    Query: {
      async biggestDeals(_, { first }, { records }) {
        const { nodes } = await records.list('Opportunity', {
          fields: ['Name', 'AccountId'],
          orderBy: [{ Amount: { order: 'DESC', nulls: 'LAST' } }],
          first,
        });
        return nodes.map(({ Id, Name, AccountId }) => ({ id: Id, name: Name, accountId: AccountId }));
      },
      async openDealCount() {
        const system = await rowcause.asSystem();
        return system.count('Opportunity', { where: { not: { StageName: { like: 'Closed%' } } } });
      },
    },
    Mutation: {
      async renameDeal(_, { id, name }, { records }) {
        const [result] = await records.update('Opportunity', [{ Id: id, Name: name }]);
        return result?.errors[0]?.statusCode;
      },
    },
    Deal: {
      // One statement for all the deals of a list.
      async customer({ accountId }, _, { records }) {
        return accountId && (await records.get('Account', accountId, { fields: ['Name'] }))?.Name;
      },
    },
  },
});

const server = createServer(createYoga({ schema, plugins: [rowcause.yogaPlugin()] }));
server.listen(Number(process.env.PORT ?? 4001), '127.0.0.1', () => {
  const address = server.address();
  if (address && typeof address === 'object') console.log(`http://127.0.0.1:${address.port}/graphql`);
});
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => server.close(() => rowcause.close()));
