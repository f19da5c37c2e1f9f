import { SqlError } from '../../sql-error.js';
import { foldCase, type Token } from '../../syntax/lexer/lexer.js';
import { ParameterList } from '../../syntax/parser/parameter-list.js';
import type { Statement } from '../../syntax/tree/statement.js';
import { nameParameters } from '../../trees/command-tree.js';
import type { Dialect } from '../dialect.js';
import { parseTokens } from '../grammar/parse-tokens.js';
import { unescapeString } from '../lexer/literal-text.js';
import { makeToken } from '../lexer/tokens.js';
import { StatementTranslator } from '../meaning/statement-translator.js';
import { UNKNOWN_SCHEMA } from '../schema-view.js';
import { Warnings } from '../warnings.js';
import { tokensOfForeignTree } from './statement-writer.js';
import { isNode, type Leaves } from './token-writer.js';

/** Whether plain data looks like a tree of node-sql-parser, and not like one of ours. */
export function isForeignTree(tree: unknown): boolean {
  const node: unknown = Array.isArray(tree) ? tree[0] : tree;
  return isNode(node) && node.kind === undefined && (node.type !== undefined || node.ast !== undefined);
}

/** Our tree for one of node-sql-parser, which is plain data. Without a dialect, it has the grid's meaning. */
export function adaptForeignTree(tree: unknown, dialect: Dialect | undefined): Statement {
  const leaves = new WrittenLeaves(dialect);
  const context = { sql: '', schema: UNKNOWN_SCHEMA, warnings: new Warnings() };
  const tokens = tokensOfForeignTree(tree, leaves, context.warnings);
  let statement: Statement;
  try {
    statement = parseTokens(tokens, { ...context, dialect });
  } catch (error) {
    // There is no text for a position to point into.
    if (!(error instanceof SqlError)) throw error;
    throw new SqlError(error.code, error.message.replace(/^syntax error .*?\): /, 'invalid node-sql-parser tree: '));
  }
  if (dialect !== undefined) statement = new StatementTranslator({ ...context, dialect }).statement(statement);
  return nameParameters(statement, leaves.parameters.names);
}

/** The leaves of a program's tree, which hold the names and values themselves. */
class WrittenLeaves implements Leaves {
  readonly parameters = new ParameterList();

  constructor(private readonly dialect: Dialect | undefined) {}

  name(text: string, isQuoted: boolean): Token[] {
    return [makeToken('quotedName', isQuoted && this.dialect === undefined ? text : foldCase(text))];
  }

  number(text: string): Token[] {
    return [makeToken('number', text)];
  }

  string(body: string, quote: string): Token[] {
    if (this.dialect === undefined && body.includes('\\')) {
      throw new SqlError('22025', 'a string has a backslash, whose meaning depends on the dialect', {
        hint: 'Name the dialect, as in fromNodeSqlParser(tree, "mysql").',
      });
    }
    const text = unescapeString(body, quote, this.dialect);
    return quote === '"' && this.dialect !== 'mysql' ? this.name(text, true) : [makeToken('string', text)];
  }

  parameter(text: string): Token[] {
    return [makeToken('parameter', `$${this.parameters.add(makeToken('parameter', text)) + 1}`)];
  }
}
