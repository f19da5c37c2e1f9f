/** How tightly each operator binds. It is PostgreSQL 15's table, with XOR between OR and AND. */
export const Precedence = {
  none: 0,
  or: 1,
  xor: 2,
  and: 3,
  not: 4,
  is: 5,
  comparison: 6,
  /** BETWEEN, IN and LIKE. */
  predicate: 7,
  /** Every symbol that has no place of its own, such as `||` and `~`. */
  otherOperator: 8,
  additive: 9,
  multiplicative: 10,
  power: 11,
  atTimeZone: 12,
  collate: 13,
  sign: 14,
  /** `::` and subscripts. */
  postfix: 15,
  primary: 16,
} as const;

/** For an operator between two operands: a symbol, or `xor`. */
export function binaryPrecedence(operator: string): number {
  switch (operator) {
    case '=':
    case '<':
    case '>':
    case '<=':
    case '>=':
    case '<>':
    case '!=':
      return Precedence.comparison;
    case '+':
    case '-':
      return Precedence.additive;
    case '*':
    case '/':
    case '%':
      return Precedence.multiplicative;
    case '^':
      return Precedence.power;
    case 'xor':
      return Precedence.xor;
    default:
      return Precedence.otherOperator;
  }
}

export function prefixPrecedence(operator: string): number {
  return operator === '-' || operator === '+' ? Precedence.sign : Precedence.otherOperator;
}
