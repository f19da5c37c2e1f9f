import type { Token } from '../lexer/lexer.js';
import type { Expression } from '../tree/expression.js';
import type { Query, Values } from '../tree/query.js';
import { DepthGauge } from './depth-gauge.js';
import { ParameterList } from './parameter-list.js';
import { TokenCursor } from './token-cursor.js';

const QUERY_CONTINUATIONS = new Set(['union', 'intersect', 'except', 'order', 'limit', 'offset', 'fetch', 'for']);

/**
 * What every grammar rule is given. A rule is a function that starts at its construct's first token and leaves the
 * cursor after its last. Expressions and queries contain each other, so rules reach those two through this class.
 */
export abstract class Parser extends TokenCursor {
  parameters = new ParameterList();
  readonly depth = new DepthGauge();
  /** VALUES lists that hold DEFAULT. An INSERT removes its own, and any that is left at the end is a mistake. */
  readonly listsWithDefault: { readonly values: Values; readonly token: Token }[] = [];
  /** Words that can follow the current query, and so are not to be taken for a table's alias. */
  wordsAfterQuery: ReadonlySet<string> | undefined;
  /** Where NULLS FIRST or LAST is not written. */
  nullIsLowest = false;
  intersectBindsTighter = true;
  /** Whether `LIMIT offset, count` is allowed. */
  takesLimitPair = false;

  /** An expression whose operators bind at least as tightly as `minPrecedence`. `first` is its parsed first operand. */
  abstract expression(minPrecedence?: number, first?: Expression): Expression;

  /** `first` is its parsed first operand. */
  abstract query(first?: Query): Query;

  /** The query of an EXISTS, which may leave its select list out. */
  abstract existsQuery(): Query;

  atQueryStart(distance = 0): boolean {
    const { key } = distance === 0 ? this.token : this.peek(distance);
    if (key !== 'values') return key === 'select' || key === 'with' || key === 'table';
    // `values` can be a column too.
    const next = this.peek(distance + 1);
    if (next.type === 'operator') return next.key === '-' || next.key === '+';
    return next.type !== 'punctuation' || next.key === '(' || next.key === '{';
  }

  /** Whether a query in parentheses, just parsed, is the start of a longer query. */
  atQueryContinuation(): boolean {
    return QUERY_CONTINUATIONS.has(this.token.key);
  }
}
