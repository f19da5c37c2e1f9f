import type { TreeError } from '../../sql/syntax/tree/node.js';
import type { CommandTree } from '../../sql/trees/command-tree.js';
import { QueryError } from '../errors.js';
import { type CommandSource, loadTrees, type Route } from './command-source.js';

/** A cancellation, a failed transaction or a fault of the server says nothing about the statement. */
const OTHER_TROUBLE = /^(25|57|XX)/;

/** The error that a check fails with, as a list. */
export async function errorsOf(check: Promise<unknown>): Promise<readonly TreeError[]> {
  try {
    await check;
    return [];
  } catch (error) {
    if (!(error instanceof QueryError) || OTHER_TROUBLE.test(error.code)) throw error;
    const { code, message, position } = error;
    return [position === undefined ? { code, message } : { code, message, position }];
  }
}

/** The source's tree with each error on its node. A source that has no valid tree gives one of kind `invalid`. */
export async function markedTree(
  source: CommandSource,
  route: Route | undefined,
  argumentCount: number,
  errors: readonly TreeError[],
): Promise<CommandTree | null> {
  const making = source.toTree(route, argumentCount);
  const own = await errorsOf(making);
  if (own.length > 0) return { kind: 'invalid', position: 0, text: source.text, errors: own };
  const tree = await making;
  if (tree === null || tree.kind === 'invalid' || errors.length === 0) return tree;
  // The positions of errors in a dialect's text are not those of its translation, so such errors mark the root.
  if (source.isTranslatedBy(route)) return { ...tree, errors };
  return (await loadTrees()).withErrors(tree, errors);
}
