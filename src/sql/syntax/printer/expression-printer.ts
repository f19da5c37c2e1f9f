import { NILADIC_FUNCTIONS } from '../lexer/keywords.js';
import { binaryPrecedence, Precedence, prefixPrecedence } from '../precedence.js';
import type { Case, Expression, FrameBound, FunctionCall, OrderItem, WindowSpecification } from '../tree/expression.js';
import type { Query } from '../tree/query.js';
import {
  commas,
  dotted,
  forceQuotes,
  keywordsOf,
  listAfter,
  printType,
  quoteName,
  quoteString,
  words,
} from './spelling.js';

/** Without quotes, these and a parenthesis start something other than a plain call. */
const SPECIAL_CALLS = new Set('cube exists extract overlay position rollup substring trim'.split(' '));

/** Those of them that also take plain arguments. */
const PLAIN_TOO = new Set(['overlay', 'substring']);

function precedenceOf(node: Expression): number {
  switch (node.kind) {
    case 'or':
    case 'and':
    case 'not':
    case 'is':
    case 'comparison':
    case 'collate':
      return Precedence[node.kind];
    case 'distinct':
      return Precedence.is;
    case 'quantifiedQuery':
    case 'quantifiedArray':
      return Precedence.comparison;
    case 'between':
    case 'inList':
    case 'like':
      return Precedence.predicate;
    case 'binary':
      return binaryPrecedence(node.operator);
    case 'unary':
      return prefixPrecedence(node.operator);
    default:
      return Precedence.primary;
  }
}

/** Expressions and queries contain each other, so a subclass supplies the queries. */
export abstract class ExpressionPrinter {
  abstract query(query: Query): string;

  /** In parentheses only if it binds more loosely than `minPrecedence`, so that a long chain does not become deep. */
  expression(node: Expression, minPrecedence: number = Precedence.none): string {
    const precedence = precedenceOf(node);
    const text = precedence === Precedence.primary ? this.primary(node) : this.operation(node, precedence);
    return precedence < minPrecedence ? `(${text})` : text;
  }

  expressions(nodes: readonly Expression[]): string {
    return commas(nodes, (node) => this.expression(node));
  }

  /** The keyword and the expression, or nothing if there is none. */
  clause(keyword: string, node: Expression | undefined, minPrecedence?: number): string {
    return node === undefined ? '' : `${keyword} ${this.expression(node, minPrecedence)}`;
  }

  private operation(node: Expression, precedence: number): string {
    const operand = (inner: Expression): string => this.expression(inner, precedence + 1);
    const not = 'negated' in node && node.negated && 'NOT';
    switch (node.kind) {
      case 'or':
      case 'and':
        return node.operands.map(operand).join(` ${node.kind.toUpperCase()} `);
      case 'not':
        return `NOT ${this.expression(node.operand, precedence)}`;
      case 'unary':
        return `${node.operator}${operand(node.operand)}`;
      case 'binary':
        return `${this.expression(node.left, precedence)} ${node.operator.toUpperCase()} ${operand(node.right)}`;
      case 'comparison':
        return `${operand(node.left)} ${node.operator} ${operand(node.right)}`;
      case 'distinct':
        return words(operand(node.left), 'IS', not, 'DISTINCT FROM', operand(node.right));
      case 'is':
        return words(operand(node.operand), 'IS', not, node.test.toUpperCase());
      case 'between':
        return words(
          operand(node.operand),
          not,
          'BETWEEN',
          node.symmetric && 'SYMMETRIC',
          operand(node.low),
          'AND',
          operand(node.high),
        );
      case 'inList':
        return words(operand(node.operand), not, `IN (${this.expressions(node.items)})`);
      case 'like':
        return words(
          operand(node.operand),
          not,
          node.ignoreCase ? 'ILIKE' : 'LIKE',
          operand(node.pattern),
          this.clause('ESCAPE', node.escape, precedence + 1),
        );
      case 'quantifiedQuery':
      case 'quantifiedArray': {
        const right = node.kind === 'quantifiedQuery' ? this.query(node.query) : this.expression(node.array);
        return `${operand(node.left)} ${node.operator} ${node.quantifier.toUpperCase()} (${right})`;
      }
      case 'collate':
        return `${this.expression(node.operand, precedence)} COLLATE ${forceQuotes(node.collation)}`;
      default:
        throw new Error(`${node.kind} is not an operation`);
    }
  }

  private primary(node: Expression): string {
    switch (node.kind) {
      case 'number':
        return node.text;
      case 'string':
        return quoteString(node.text);
      case 'bytes':
        return `X${quoteString(node.text)}`;
      case 'boolean':
        return node.value ? 'TRUE' : 'FALSE';
      case 'null':
      case 'default':
        return node.kind.toUpperCase();
      case 'parameter':
        return `$${node.index + 1}`;
      case 'column':
        return dotted(node.schema, node.table, node.name);
      case 'case':
        return this.case(node);
      case 'cast':
        return `CAST(${this.expression(node.operand)} AS ${printType(node.type)})`;
      case 'call':
        return this.call(node);
      case 'subquery':
        return `(${this.query(node.query)})`;
      case 'exists':
        return `EXISTS (${this.query(node.query)})`;
      case 'arrayQuery':
        return `ARRAY(${this.query(node.query)})`;
      case 'row':
        return `ROW(${this.expressions(node.items)})`;
      case 'array':
        return `ARRAY[${this.expressions(node.items)}]`;
      case 'field':
        return `(${this.expression(node.operand)}).${quoteName(node.name)}`;
      case 'subscript': {
        const array = this.expression(node.operand);
        const isBare = node.operand.kind === 'column' || node.operand.kind === 'subscript';
        return `${isBare ? array : `(${array})`}[${this.expression(node.index)}]`;
      }
      default:
        throw new Error(`${node.kind} is an operation`);
    }
  }

  private case({ operand, branches, otherwise }: Case): string {
    const whens = branches.map(({ when, result }) => `${this.clause('WHEN', when)} ${this.clause('THEN', result)}`);
    return words('CASE', operand && this.expression(operand), whens.join(' '), this.clause('ELSE', otherwise), 'END');
  }

  private call(node: FunctionCall): string {
    const { schema, name, args } = node;
    const isPlain = schema === undefined && !(node.star || node.distinct || node.orderBy || node.filter || node.over);
    if (isPlain && args.length === 0 && NILADIC_FUNCTIONS.get(name) === name) return name.toUpperCase();
    if (isPlain && name === 'extract' && args.length === 2 && args[0].kind === 'string') {
      return `EXTRACT(${quoteString(args[0].text)} FROM ${this.expression(args[1])})`;
    }
    const needsQuotes =
      schema === undefined && SPECIAL_CALLS.has(name) && !(isPlain && args.length > 0 && PLAIN_TOO.has(name));
    return this.plainCall(node, needsQuotes ? forceQuotes(name) : dotted(schema, name));
  }

  protected plainCall(node: FunctionCall, name: string): string {
    const args = words(
      node.star && '*',
      node.distinct && 'DISTINCT',
      this.expressions(node.args),
      this.orderBy(node.orderBy ?? []),
    );
    return words(
      `${name}(${args})`,
      node.filter && `FILTER (WHERE ${this.expression(node.filter)})`,
      node.over && `OVER ${this.over(node.over)}`,
    );
  }

  /** `OVER w` may name a window that has a frame, and `OVER (w)` may not. */
  private over(node: WindowSpecification): string {
    const { base, partitionBy, orderBy, frame } = node;
    const isOnlyName = partitionBy.length === 0 && orderBy.length === 0 && frame === undefined;
    return base !== undefined && isOnlyName ? quoteName(base) : this.window(node);
  }

  protected window({ base, partitionBy, orderBy, frame }: WindowSpecification): string {
    return `(${words(
      dotted(base),
      listAfter('PARTITION BY', partitionBy, (key) => this.expression(key)),
      this.orderBy(orderBy),
      frame && `${frame.unit.toUpperCase()} BETWEEN ${this.bound(frame.start)} AND ${this.bound(frame.end)}`,
      frame?.exclude && `EXCLUDE ${keywordsOf(frame.exclude)}`,
    )})`;
  }

  private bound(bound: FrameBound): string {
    return words('offset' in bound && this.expression(bound.offset, Precedence.is), keywordsOf(bound.kind));
  }

  protected orderBy(items: readonly OrderItem[]): string {
    return listAfter('ORDER BY', items, ({ expression, descending, nullsFirst }) =>
      words(
        this.expression(expression),
        descending && 'DESC',
        nullsFirst !== descending && `NULLS ${nullsFirst ? 'FIRST' : 'LAST'}`,
      ),
    );
  }
}
