// A translation depends on types: `+` may join text, and a number may be a condition. This is a guess at what the
// binder will find, and is `unknown` where it cannot tell, which leaves an expression as it was written.

import { resolveAggregate } from '../../functions/aggregates.js';
import { resolveFunction, resolveOperator } from '../../functions/resolve.js';
import { SqlError } from '../../sql-error.js';
import { wordSet } from '../../syntax/lexer/word-set.js';
import type { Expression, FunctionCall } from '../../syntax/tree/expression.js';
import { commonType } from '../../types/common-type.js';
import { BIGINT, BOOLEAN, BYTEA, DECIMAL, INTEGER, type SqlType, UNKNOWN } from '../../types/sql-type.js';
import { typeFamily } from '../../types/type-name.js';

const knownTypes = new WeakMap<Expression, SqlType>();

/** Functions that the binder has itself, whose result is one of their arguments. */
export const CHOOSING_FUNCTIONS = wordSet('coalesce nullif greatest least');
export const VALUE_WINDOW_FUNCTIONS = wordSet('lag lead first_value last_value nth_value');
export const RANKING_FUNCTIONS = wordSet('row_number rank dense_rank ntile percent_rank cume_dist');
const CONDITION_KINDS = wordSet(
  'boolean comparison distinct and or not is between inList like exists quantifiedQuery quantifiedArray',
);

/** Records the type of a column or subquery, which only its scope can tell. */
export function withType(node: Expression, type: SqlType): Expression {
  knownTypes.set(node, type);
  return node;
}

/** For an expression that has been translated. */
export function typeOf(node: Expression): SqlType {
  let type = knownTypes.get(node);
  if (type === undefined) {
    type = infer(node) ?? UNKNOWN;
    knownTypes.set(node, type);
  }
  return type;
}

export function familyOf(node: Expression): ReturnType<typeof typeFamily> {
  return typeFamily(typeOf(node));
}

/** A quoted literal has no type of its own, but is text wherever a dialect asks. */
export function isText(node: Expression): boolean {
  return node.kind === 'string' || familyOf(node) === 'text';
}

export function isIntegerType({ kind }: SqlType): boolean {
  return kind === 'smallint' || kind === 'integer' || kind === 'bigint';
}

export function isFloatType({ kind }: SqlType): boolean {
  return kind === 'real' || kind === 'double';
}

/** Undefined if the grid has no such function or aggregate for these arguments. */
export function resultOfCall({ name, args }: Pick<FunctionCall, 'name' | 'args'>): SqlType | undefined {
  const types = args.map(typeOf);
  return unlessAmbiguous(() => (resolveAggregate(name, types) ?? resolveFunction(name, types))?.resultType);
}

export function sharedType(types: readonly SqlType[]): SqlType {
  return (types.some(({ kind }) => kind !== 'unknown') && commonType(types)) || UNKNOWN;
}

function unlessAmbiguous(resolve: () => SqlType | undefined): SqlType | undefined {
  try {
    return resolve();
  } catch (error) {
    if (error instanceof SqlError) return undefined;
    throw error;
  }
}

function typeOfChoice(nodes: readonly Expression[]): SqlType {
  const type = sharedType(nodes.map(typeOf));
  return type.kind === 'unknown' && nodes.some(isText) ? { kind: 'text' } : type;
}

function infer(node: Expression): SqlType | undefined {
  if (CONDITION_KINDS.has(node.kind)) return BOOLEAN;
  switch (node.kind) {
    case 'number':
      if (/\D/.test(node.text) || Number(node.text) >= 2 ** 63) return DECIMAL;
      return Number(node.text) < 2 ** 31 ? INTEGER : BIGINT;
    case 'bytes':
      return BYTEA;
    case 'cast':
      return node.type;
    case 'unary':
      return typeOf(node.operand);
    case 'binary':
      return unlessAmbiguous(() => resolveOperator(node.operator, [typeOf(node.left), typeOf(node.right)])?.resultType);
    case 'case':
      return typeOfChoice([...node.branches.map(({ result }) => result), ...(node.otherwise ? [node.otherwise] : [])]);
    case 'call':
      if (CHOOSING_FUNCTIONS.has(node.name)) return typeOfChoice(node.args);
      if (VALUE_WINDOW_FUNCTIONS.has(node.name)) return node.args[0] && typeOf(node.args[0]);
      if (RANKING_FUNCTIONS.has(node.name)) return /^(percent|cume)/.test(node.name) ? { kind: 'double' } : BIGINT;
      return resultOfCall(node);
    default:
      return undefined;
  }
}
