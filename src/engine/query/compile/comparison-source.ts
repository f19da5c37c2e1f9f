import { comparatorFor } from '../../../sql/types/compare.js';
import type { SqlType, TypeKind } from '../../../sql/types/sql-type.js';
import type { SortKey } from '../logical/logical-node.js';
import type { ComparisonOperator } from '../logical/scalar.js';
import { isFloat, isNarrowInteger, isWideInteger } from './operand.js';
import type { Program } from './program.js';

const JS_OPERATORS: Readonly<Record<ComparisonOperator, string>> = {
  '=': '===',
  '<>': '!==',
  '<': '<',
  '<=': '<=',
  '>': '>',
  '>=': '>=',
};
const IDENTICAL_WHEN_EQUAL: ReadonlySet<TypeKind> = new Set(['boolean', 'text', 'varchar', 'clob', 'uuid']);

/** Whether two values are equal exactly when `===` says so, and then cannot be told apart. */
export function isIdenticalWhenEqual(type: SqlType): boolean {
  return isNarrowInteger(type) || isWideInteger(type) || IDENTICAL_WHEN_EQUAL.has(type.kind);
}

/** NaN equals itself and is above every number. */
function floatComparison(operator: ComparisonOperator, a: string, b: string): string {
  switch (operator) {
    case '=':
      return `(${a} === ${b} || (${a} !== ${a} && ${b} !== ${b}))`;
    case '<>':
      return `!${floatComparison('=', a, b)}`;
    case '<':
      return `(!(${a} >= ${b}) && ${a} === ${a})`;
    case '>':
      return floatComparison('<', b, a);
    case '<=':
      return `!${floatComparison('<', b, a)}`;
    case '>=':
      return `!${floatComparison('<', a, b)}`;
  }
}

/** Compares two values that are not NULL. The sources of floats are repeated, so they must be cheap and pure. */
export function comparisonSource(
  program: Program,
  operator: ComparisonOperator,
  type: SqlType,
  a: string,
  b: string,
): string {
  if (isFloat(type)) return floatComparison(operator, a, b);
  const isEquality = operator === '=' || operator === '<>';
  if (isEquality ? isIdenticalWhenEqual(type) : isNarrowInteger(type) || isWideInteger(type)) {
    return `(${a} ${JS_OPERATORS[operator]} ${b})`;
  }
  return `(${program.constant(comparatorFor(type))}(${a}, ${b}) ${JS_OPERATORS[operator]} 0)`;
}

/** Writes a `RowOrder` for rows that hold the keys from `start` on, and gives its name. */
export function rowOrderFunction(program: Program, keys: readonly SortKey[], start = 0): string {
  const steps = keys.map(({ key: { type }, descending, nullsFirst }, at) => {
    const [first, second] = descending ? ['y', 'x'] : ['x', 'y'];
    const decide =
      isNarrowInteger(type) || isWideInteger(type)
        ? `return ${first} < ${second} ? -1 : 1;`
        : `const order = ${program.constant(comparatorFor(type))}(${first}, ${second}); if (order !== 0) return order;`;
    const nullOrder = nullsFirst ? -1 : 1;
    return `x = a[${start + at}]; y = b[${start + at}];
      if (x !== y) { if (x === null) return ${nullOrder}; if (y === null) return ${-nullOrder}; ${decide} }`;
  });
  const name = program.name('order');
  program.addFunction(`function ${name}(a, b) { let x, y;\n${steps.join('\n')}\nreturn 0; }`);
  return name;
}
