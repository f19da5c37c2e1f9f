// Command trees for programs. Nothing here needs a connection, and every failure is a `QueryError`.
import { adaptForeignTree, isForeignTree } from '../sql/dialects/adapter/foreign-tree.js';
import { checkDialect, type Dialect } from '../sql/dialects/dialect.js';
import { SqlError } from '../sql/sql-error.js';
import type { TreeError } from '../sql/syntax/tree/node.js';
import type { Statement } from '../sql/syntax/tree/statement.js';
import { type CheckedTree, checkStatementTree } from '../sql/trees/check-tree.js';
import { type CommandTree, parameterNamesOf, treeOfText, withErrors } from '../sql/trees/command-tree.js';
import { plainCopy } from '../sql/trees/plain-copy.js';
import { addPostProcessing, type PostProcessing } from '../sql/trees/post-process.js';
import { QueryError } from './errors.js';
import { toStatementText } from './wire/parameter-set.js';

export interface PrintedTree {
  /** Parameters are written `$1`, `$2`, and so on. */
  readonly sql: string;
  /** The name of each parameter that has one, in that order. */
  readonly parameterNames: (string | undefined)[];
}

/**
 * The tree of one statement. Text that does not parse gives a tree of kind `invalid`, which holds the error.
 *
 * @example
 * const tree = parseTree('SELECT name FROM customers');
 * if (tree.kind === 'invalid') console.log(tree.errors[0].message);
 */
export function parseTree(sql: string): CommandTree {
  return treeOfText(toStatementText(sql));
}

/**
 * Checks a tree as strictly as text, and returns a copy without error marks. It also takes a tree of node-sql-parser.
 * Names are not looked up: for that, prepare the tree's SQL.
 *
 * @example
 * const tree = checkTree(JSON.parse(requestBody));
 */
export function checkTree(tree: unknown): Statement {
  return asQueryError(() => check(tree).statement);
}

/**
 * Our tree for what node-sql-parser's `astify` or `parse` gave. With a dialect, its strings, operators and functions
 * mean what they do in that database. Without one they mean what they do in the grid, as for `checkTree`.
 *
 * @example
 * const tree = fromNodeSqlParser(new Parser().astify('SELECT IFNULL(a, 0) FROM t LIMIT 5, 10'), 'mysql');
 */
export function fromNodeSqlParser(tree: unknown, dialect?: Dialect): Statement {
  return asQueryError(() => check(adaptForeignTree(plainCopy(tree), dialect && checkDialect(dialect))).statement);
}

/**
 * Checks a tree, and gives the SQL that means exactly what it does.
 *
 * @example
 * await client.query(printTree(tree).sql, [7]);
 */
export function printTree(tree: unknown): PrintedTree {
  const { sql, statement } = asQueryError(() => check(tree));
  return { sql, parameterNames: parameterNamesOf(statement) };
}

/**
 * A query whose result is that of `tree`, filtered, sorted and limited.
 *
 * @example
 * postProcess(parseTree('SELECT * FROM customers'), { filter: 'city = :city', sort: ['name'], limit: 10 });
 */
export function postProcess(tree: unknown, steps: PostProcessing): Statement {
  return asQueryError(() => check(addPostProcessing(check(tree).statement, { ...steps })).statement);
}

/**
 * A copy of the tree with each error on the node that it is about. Positions are those in `printTree(tree).sql`.
 *
 * @example
 * const marked = await client.prepare(printTree(tree).sql).then(() => tree, (error) => markErrors(tree, [error]));
 */
export function markErrors(tree: unknown, errors: readonly TreeError[]): Statement {
  return withErrors(checkTree(tree), errors);
}

function check(tree: unknown): CheckedTree {
  const copy = plainCopy(tree);
  return checkStatementTree(isForeignTree(copy) ? plainCopy(adaptForeignTree(copy, undefined)) : copy);
}

function asQueryError<Result>(work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (error instanceof RangeError) throw new QueryError({ code: '54001', message: 'the command tree is too deep' });
    if (!(error instanceof SqlError)) throw error;
    const { position, detail, hint } = error.details;
    throw new QueryError({ code: error.code, message: error.message, position, detail, hint });
  }
}
