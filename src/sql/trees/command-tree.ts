import { SqlError } from '../sql-error.js';
import { parseStatement } from '../syntax/parse.js';
import type { Node, TreeError } from '../syntax/tree/node.js';
import type { Statement } from '../syntax/tree/statement.js';
import { forEachNode, mapTree, type TreeNode } from '../syntax/walk.js';

/** Text that is not a statement. */
export interface InvalidText extends Node<'invalid'> {
  readonly text: string;
  readonly errors: readonly TreeError[];
}

/** A statement as plain data. Its parameters carry their names, and its nodes may be marked with errors. */
export type CommandTree = Statement | InvalidText;

export type ParameterNames = readonly (string | undefined)[];

export function treeOfText(text: string): CommandTree {
  try {
    const { statement, parameterNames } = parseStatement(text);
    return nameParameters(statement, parameterNames);
  } catch (error) {
    if (!(error instanceof SqlError)) throw error;
    const { position = 0 } = error.details;
    return { kind: 'invalid', position, text, errors: [{ code: error.code, message: error.message, position }] };
  }
}

export function nameParameters<Tree extends object>(tree: Tree, names: ParameterNames): Tree {
  if (names.every((name) => name === undefined)) return tree;
  return mapTree(tree, (node) =>
    node.kind === 'parameter' && names[node.index] !== undefined ? { ...node, name: names[node.index] } : node,
  );
}

/** One for each parameter of a checked tree, by index. */
export function parameterNamesOf(tree: object): (string | undefined)[] {
  const names: (string | undefined)[] = [];
  forEachNode(tree, (node) => {
    if (node.kind === 'parameter') names[node.index] ??= node.name;
    // The parameters of a PREPARE's statement are not its own.
    return node.kind !== 'prepare';
  });
  return Array.from(names);
}

/** Adds each error to the innermost node that starts at its position, or else to the root. */
export function withErrors(statement: Statement, errors: readonly TreeError[]): Statement {
  let unplaced = errors.map(({ code, message, position }) => ({ code, message, position }));
  const marked = mapTree(statement, (node) => {
    const here = unplaced.filter(({ position }) => position === node.position);
    if (here.length === 0) return node;
    unplaced = unplaced.filter((error) => !here.includes(error));
    return { ...node, errors: here } as TreeNode;
  });
  return unplaced.length === 0 ? marked : { ...marked, errors: [...(marked.errors ?? []), ...unplaced] };
}
