import { notSupported } from '../../../sql-error.js';
import { literal } from '../../../syntax/parser/expressions/made-up-nodes.js';
import type { Expression, FunctionCall } from '../../../syntax/tree/expression.js';
import { asCondition, asText, fitCall, unify } from '../conversions.js';

/**
 * How a function is written in the grid's SQL: a template, or code. Code is given the call with its arguments
 * translated, and those arguments as they were written.
 */
export type FunctionRule = string | ((node: FunctionCall, written: readonly Expression[]) => Expression);

/** Keyed by `name/count of arguments`, or by the name alone for any count. One rule may have several keys. */
export function functionRules(...lists: Readonly<Record<string, FunctionRule>>[]): ReadonlyMap<string, FunctionRule> {
  const entries = lists.flatMap((rules) => Object.entries(rules));
  return new Map(entries.flatMap(([keys, rule]) => keys.split(' ').map((key) => [key, rule])));
}

/** Keeps DISTINCT, OVER and the like. */
export function renamed(name: string): (node: FunctionCall) => Expression {
  return (node) => fitCall({ ...node, name });
}

/** NULL if any argument is, where the grid's function skips them. */
export function strictly(node: FunctionCall): Expression {
  const { position } = node;
  const tests = node.args.map(
    (operand): Expression => ({ kind: 'is', position, negated: true, test: 'null', operand }),
  );
  if (tests.length < 2) return node;
  return {
    kind: 'case',
    position,
    branches: [{ when: { kind: 'and', position, operands: tests }, result: fitCall(node) }],
  };
}

export function textArgument({ args, name, position }: FunctionCall, index: number): string {
  const argument = args[index];
  if (argument?.kind === 'string') return argument.text;
  throw notSupported(`${name.toUpperCase()} with other than a string literal as argument ${index + 1}`, { position });
}

/** A format with `%` codes, as a template of `to_char`. */
export function toCharTemplate(node: FunctionCall, index: number, codes: ReadonlyMap<string, string>): Expression {
  const template = textArgument(node, index).replace(/%([^%])|%%|[^%]+/g, (part, code: string | undefined) => {
    if (code === undefined)
      return /^[-/:., ]+$/.test(part) ? part : `"${part.replace('%%', '%').replace(/["\\]/g, '\\$&')}"`;
    const pattern = codes.get(code);
    if (pattern === undefined)
      throw notSupported(`%${code} in ${node.name.toUpperCase()}`, { position: node.position });
    return pattern;
  });
  return literal('string', template, node.position);
}

export const COMMON_FUNCTIONS: Readonly<Record<string, FunctionRule>> = {
  'if/3 iif/3': (node) => {
    const [when, ...results] = node.args;
    const [result, otherwise] = unify(results);
    return { kind: 'case', position: node.position, branches: [{ when: asCondition(when), result }], otherwise };
  },
  'ifnull/2 isnull/2': renamed('coalesce'),
  'string_agg/2': (node) => {
    const [value, separator] = node.args.map(asText);
    // With DISTINCT, the grid sorts only by the very expressions that are joined.
    const orderBy = node.distinct && node.orderBy?.map((item) => ({ ...item, expression: asText(item.expression) }));
    return { ...node, args: [value, separator], orderBy: orderBy ?? node.orderBy };
  },
  // The grid's function of this name is another one.
  format: (node) => {
    throw notSupported('the function FORMAT', { position: node.position });
  },
  'round/1': 'round($1, 0)',
  'space/1': "repeat(' ', $1)",
  'char/1 nchar/1': 'chr(as_int($1))',
  'unicode/1': 'ascii($1)',
  'year/1': 'year(as_time($1))',
  'month/1': 'month(as_time($1))',
  'day/1 dayofmonth/1': 'day(as_time($1))',
  'log2/1': 'ln($1::float8) / ln(2::float8)',
};
