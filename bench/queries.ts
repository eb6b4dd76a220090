/* The same text goes to Rowcause and to Bare, but that Bare is asked for no `totalCount`. */

const BY_AMOUNT = 'orderBy: [{ Amount: { order: DESC } }]';
const FIELDS = 'Id Name Amount StageName CloseDate';
const PAGE_INFO = 'pageInfo { hasNextPage endCursor }';

const page = (selection: string, order = BY_AMOUNT): string =>
  `query ($first: Int = 50, $after: String) { Opportunity(${order}, first: $first, after: $after) { totalCount ${PAGE_INFO} nodes { ${selection} } } }`;

export const PAGE = page(FIELDS);
export const WITH_PARENTS = page(`${FIELDS} Account { Name } Owner { Name }`);
export const WITH_CHILDREN = `{ Account(orderBy: [{ Name: { order: ASC } }], first: 50) {
  totalCount ${PAGE_INFO} nodes { Id Name Opportunities(first: 5) { nodes { ${FIELDS} } } } } }`;
export const BY_ID = `query ($id: ID!) { node(id: $id) { ... on Opportunity { ${FIELDS} } } }`;

export const FILTERED_COUNT =
  '{ Opportunity(where: { StageName: { eq: "Closed Won" } }) { matching: totalCount } }';
export const GROUPED =
  '{ aggregate { Opportunity(groupBy: [StageName]) { group { StageName } count sum { Amount } } } }';
export const UNINDEXED_SORT = page(FIELDS, 'orderBy: [{ Probability: { order: DESC } }]');

export const UPDATE = `mutation ($id: ID!, $region: String, $amount: Decimal) {
  updateOpportunity(records: [{ Id: $id, Region__c: $region, Amount: $amount }]) { success } }`;

export function forBare(query: string): string {
  return query.replace(/(?<!: )totalCount/, '');
}

export const POSTGRAPHILE_PAGE = `{ Opportunity: allOpportunities(orderBy: [AMOUNT_DESC, SEQ_DESC], first: 50) {
  totalCount ${PAGE_INFO} nodes { Id: id Name: name Amount: amount StageName: stageName CloseDate: closeDate } } }`;
