import { quote, RowcauseError } from '../model/errors.ts';
import { and, type Filter, not, or } from '../model/filter.ts';

const MAX_TOKENS = 2000;
const MAX_DEPTH = 32;

/** Joins a rule's items as its filter logic says, such as `(1 OR 2) AND NOT 3`. */
export function applyLogic(logic: string, items: readonly Filter[]): Filter {
  const tokens = logic.toUpperCase().match(/\d+|[A-Z]+|\S/gu) ?? [];
  let next = 0;

  function refuse(cause: string): never {
    throw new RowcauseError('INVALID_METADATA', `filter logic ${quote(logic)} ${cause}`);
  }

  function expected(what: string): never {
    const token = tokens[next];
    return refuse(
      token === undefined ? `ends where it needs ${what}` : `has ${quote(token)} where it needs ${what}`,
    );
  }

  function take(token: string): boolean {
    const found = tokens[next] === token;
    if (found) next++;
    return found;
  }

  function expression(depth: number): Filter {
    const terms = [term(depth)];
    const word = tokens[next] === 'OR' ? 'OR' : 'AND';
    while (take(word)) terms.push(term(depth));
    if (take('AND') || take('OR')) refuse('mixes AND and OR; add brackets to say which comes first');
    return word === 'OR' ? or(...terms) : and(...terms);
  }

  function term(depth: number): Filter {
    if (depth > MAX_DEPTH) refuse(`nests more than ${MAX_DEPTH} deep`);
    if (take('NOT')) return not(term(depth + 1));
    if (take('(')) {
      const inner = expression(depth + 1);
      return take(')') ? inner : expected('AND, OR or a closing bracket');
    }
    const number = tokens[next] ?? '';
    if (!/^\d+$/.test(number)) expected("an item's number");
    next++;
    return (
      items[Number(number) - 1] ?? refuse(`names item ${quote(number)}; the items are 1 to ${items.length}`)
    );
  }

  if (tokens.length > MAX_TOKENS) refuse(`has more than ${MAX_TOKENS} parts`);
  const filter = expression(0);
  return next === tokens.length ? filter : expected('AND or OR');
}
