import type { ConditionWithValueQuery, NegationCondition, WhereClause } from '@jetstreamapp/soql-parser-js';
import { and, type Filter, not, or } from '../../model/filter.ts';
import { malformed } from '../errors.ts';

export type Condition = Exclude<ConditionWithValueQuery, NegationCondition>;

type Token = '(' | ')' | 'AND' | 'OR' | 'NOT' | Filter;

/** The library gives no tree, but a chain of conditions that each count the brackets around them. */
function tokensOf(where: WhereClause, parseCondition: (condition: Condition) => Filter): Token[] {
  const tokens: Token[] = [];
  for (let link: WhereClause | undefined = where; link; link = 'right' in link ? link.right : undefined) {
    const { left } = link;
    tokens.push(...Array<Token>(left?.openParen ?? 0).fill('('));
    if (left && 'operator' in left)
      tokens.push(parseCondition(left), ...Array<Token>(left.closeParen ?? 0).fill(')'));
    if ('operator' in link) tokens.push(link.operator);
  }
  return tokens;
}

/** Joins the conditions of a WHERE. As in Salesforce, AND and OR have no precedence, and need brackets to mix. */
export function parseLogic(where: WhereClause, parseCondition: (condition: Condition) => Filter): Filter {
  const pending = tokensOf(where, parseCondition).reverse();

  function term(): Filter {
    const token = pending.pop();
    if (token === 'NOT') return not(term());
    if (token === '(') return terms(')');
    return typeof token === 'object' ? token : malformed('A condition is missing in WHERE');
  }

  function terms(end?: ')'): Filter {
    const parts = [term()];
    const joint = pending.at(-1);
    for (let token = pending.pop(); token !== end; token = pending.pop()) {
      if (token !== 'AND' && token !== 'OR') malformed('Conditions need AND or OR between them');
      if (token !== joint) malformed('AND and OR are mixed: add brackets to say which comes first');
      parts.push(term());
    }
    return joint === 'OR' ? or(...parts) : and(...parts);
  }

  return terms();
}
