import type { Token } from '../../syntax/lexer/lexer.js';
import { GridParser } from '../../syntax/parse.js';
import { Precedence } from '../../syntax/precedence.js';
import type { Expression } from '../../syntax/tree/expression.js';
import type { Dialect } from '../dialect.js';
import { makeToken } from '../lexer/tokens.js';
import type { SchemaView } from '../schema-view.js';
import type { Warnings } from '../warnings.js';
import { parseDialectOperators } from './operators.js';
import { parseVendorForm } from './vendor-forms.js';

export interface ReadingContext {
  /** The text that the tokens' positions refer to. */
  readonly sql: string;
  /** Without one, operators and the order of NULLs are the grid's. */
  readonly dialect: Dialect | undefined;
  readonly schema: SchemaView;
  readonly warnings: Warnings;
}

/** The grid's grammar over given tokens, with a dialect's operators, types and special calls. */
export class DialectParser extends GridParser {
  constructor(
    tokens: readonly Token[],
    readonly context: ReadingContext,
  ) {
    const end = makeToken('end', '', context.sql.length);
    let index = 0;
    super(context.sql, { next: () => tokens[index++] ?? end });
    this.nullIsLowest = context.dialect !== undefined;
    this.intersectBindsTighter = context.dialect !== 'sqlite';
    this.takesLimitPair = context.dialect === 'mysql' || context.dialect === 'sqlite';
  }

  get dialect(): Dialect | undefined {
    return this.context.dialect;
  }

  get warnings(): Warnings {
    return this.context.warnings;
  }

  override expression(minPrecedence: number = Precedence.or, first?: Expression): Expression {
    if (this.dialect !== undefined) return parseDialectOperators(this, this.dialect, minPrecedence, first);
    return super.expression(minPrecedence, first ?? parseVendorForm(this));
  }

  /** Takes every token that is left. */
  takeRest(): Token[] {
    const rest: Token[] = [];
    while (this.token.type !== 'end') rest.push(this.advance());
    return rest;
  }

  /** Takes one token, or a whole group if it is an opening parenthesis. */
  skip(): void {
    let depth = 0;
    do {
      if (this.token.type === 'end') throw this.unexpected(depth > 0 ? '")"' : 'more');
      const { key } = this.advance();
      if (key === '(') depth++;
      else if (key === ')') depth--;
    } while (depth > 0);
  }
}
