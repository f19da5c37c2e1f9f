// What commands do with trees. It is loaded on first use; see `loadTrees`.
import type { Query } from '../../sql/syntax/tree/query.js';
import type { CommandTree } from '../../sql/trees/command-tree.js';
import { QueryError } from '../errors.js';
import { checkTree, printTree } from '../trees.js';
import type { SqlText } from './command-source.js';

export { nameParameters, withErrors } from '../../sql/trees/command-tree.js';
export { checkTree, parseTree, postProcess } from '../trees.js';

export function sqlTextOf(tree: object): SqlText {
  const { sql, parameterNames } = printTree(tree);
  return { sql, gridSql: true, placeholders: parameterNames.map((name) => ({ name })) };
}

/** `purpose` completes "only a query can be …". Text that did not parse throws its own error. */
export function requireQuery(tree: CommandTree, purpose: string): Query {
  const statement = tree.kind === 'invalid' ? checkTree(tree) : tree;
  if (statement.kind === 'query') return statement;
  throw new QueryError({ code: '42809', message: `only a query can be ${purpose}` });
}

/** The query with FOR UPDATE, unless it has its own. */
export function lockedForUpdate(tree: CommandTree): Query {
  const query = requireQuery(tree, 'locked for update');
  if (query.locking.some(({ strength }) => strength === 'update')) return query;
  return {
    ...query,
    locking: [{ kind: 'locking', position: 0, strength: 'update', of: [], wait: query.locking[0]?.wait ?? 'wait' }],
  };
}
