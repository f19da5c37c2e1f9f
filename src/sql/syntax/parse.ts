import type { SqlType } from '../types/sql-type.js';
import { parseType } from './parser/data-type.js';
import { parseOperators } from './parser/expressions/operators.js';
import { parseLabel } from './parser/names.js';
import { Parser } from './parser/parser.js';
import { parseQueryFrom } from './parser/queries/query.js';
import { parseAnyStatement } from './parser/statements/statement.js';
import { Precedence } from './precedence.js';
import type { Expression } from './tree/expression.js';
import type { Query } from './tree/query.js';
import type { Statement } from './tree/statement.js';

export interface ParsedStatement {
  readonly statement: Statement;
  /** One for each parameter, by index. Only `:name` has a name. */
  readonly parameterNames: (string | undefined)[];
}

export class GridParser extends Parser {
  expression(minPrecedence: number = Precedence.or, first?: Expression): Expression {
    return parseOperators(this, minPrecedence, first);
  }

  query(first?: Query): Query {
    return parseQueryFrom(this, { first });
  }

  existsQuery(): Query {
    return parseQueryFrom(this, { allowsEmptyList: true });
  }

  /** Gives `tree` back, having checked that it is the whole text. */
  finish<Tree>(tree: Tree, what: string): Tree {
    const hasSemicolon = this.at(';');
    while (this.accept(';'));
    if (this.token.type !== 'end') {
      throw this.unexpected(hasSemicolon ? 'only one statement' : `the end of the ${what}`);
    }
    const [stray] = this.listsWithDefault;
    if (stray !== undefined) throw this.mistake('DEFAULT is allowed only in the VALUES of an INSERT', stray.token);
    return tree;
  }
}

/** One statement, with or without a semicolon. Whatever the text, the only error is a SqlError. */
export function parseStatement(sql: string): ParsedStatement {
  const p = new GridParser(sql);
  while (p.accept(';'));
  const statement = p.finish(parseAnyStatement(p), 'statement');
  return { statement, parameterNames: p.parameters.names };
}

export function parseExpression(sql: string): Expression {
  return parseExpressionWithParameters(sql).expression;
}

export function parseExpressionWithParameters(
  sql: string,
): Pick<ParsedStatement, 'parameterNames'> & { readonly expression: Expression } {
  const p = new GridParser(sql);
  return { expression: p.finish(p.expression(), 'expression'), parameterNames: p.parameters.names };
}

export function parseTypeName(text: string): SqlType {
  const p = new GridParser(text);
  return p.finish(parseType(p), 'type');
}

export function parseQuery(sql: string): Query {
  const p = new GridParser(sql);
  return p.finish(p.query(), 'query');
}

/** A name with or without its schema, in which reserved words need no quotes. */
export function parseDottedName(sql: string): { readonly schema?: string; readonly name: string } {
  const p = new GridParser(sql);
  const first = parseLabel(p, 'a name');
  return p.finish(p.accept('.') ? { schema: first, name: parseLabel(p, 'a name') } : { name: first }, 'name');
}
