import { parseExpression } from '../../syntax/parse.js';
import type { Expression } from '../../syntax/tree/expression.js';
import { mapTree, type TreeNode } from '../../syntax/walk.js';
import { INTEGER } from '../../types/sql-type.js';
import { asCondition, asDateOrTime, asNumber, asText, castTo, fitCall } from './conversions.js';

/** Calls in a template that stand for a conversion, and vanish where none is needed. */
const CONVERSIONS = new Map<string, (node: Expression) => Expression>([
  ['as_condition', asCondition],
  ['as_number', asNumber],
  ['as_text', asText],
  ['as_time', asDateOrTime],
  ['as_int', (node) => castTo(node, INTEGER)],
]);

/** Templates are written in our source, so there are few. */
const parsedTemplates = new Map<string, Expression>();

/** An expression in the grid's SQL, with each `$n` replaced by an expression that has been translated. */
export function fillTemplate(template: string, args: readonly Expression[], position: number): Expression {
  let tree = parsedTemplates.get(template);
  if (tree === undefined) {
    tree = parseExpression(template);
    parsedTemplates.set(template, tree);
  }
  return mapTree(tree, (node) => {
    if (node.kind === 'parameter') return args[node.index];
    if (node.kind !== 'call') return { ...node, position } as TreeNode;
    return CONVERSIONS.get(node.name)?.(node.args[0]) ?? fitCall({ ...node, position });
  });
}
