// Operands and operators are written in the order of the text, with parentheses only where the text had them. The
// library's own grouping, which is wrong for AND, OR, NOT and more, is thus forgotten, and our parser makes it anew.
import { notSupported } from '../../sql-error.js';
import { makeToken } from '../lexer/tokens.js';
import {
  type ForeignNode,
  isNode,
  isPresent,
  keywordOf,
  listOf,
  malformed,
  nodeOf,
  TokenWriter,
  textOf,
} from './token-writer.js';

const BINARY_OPERATOR =
  /^([-+*/%&|^=<>~]|[<>!=]=|<>|<<|>>|<=>|\|\||&&|->>?|#>>?|!?~\*?|@>|<@|and|or|xor|div|mod|is( not)?|(not )?(in|between|i?like|regexp|rlike|glob|similar to))$/;
const PREFIX_OPERATOR = /^([-+~!]|not|(not )?exists)$/;
/** The library takes these for functions. */
const KEYWORD_CALL =
  /^(not|exists|any|all|some|row|trim|position|convert|group_concat|string_agg|current_\w+|localtime(stamp)?)$/i;
const TYPE_NAME = /^\w+( (unsigned|integer|int|precision|varying|with|without|time|zone))*$/;
const ARITHMETIC_LEVELS = new Map<unknown, number>([
  ['+', 1],
  ['-', 1],
  ['*', 2],
  ['/', 2],
  ['%', 2],
]);

function arithmeticLevel(node: unknown): number {
  return (
    (isNode(node) && node.type === 'binary_expr' && !node.parentheses && ARITHMETIC_LEVELS.get(node.operator)) ||
    Number.NaN
  );
}

/** Expressions and queries contain each other, so a subclass supplies the queries. */
export abstract class ExpressionWriter extends TokenWriter {
  protected abstract query(value: unknown): void;

  protected expression(value: unknown): void {
    if (!isNode(value)) throw malformed('an expression');
    if (value.ast !== undefined || value.type === 'select') {
      this.enclosed(() => this.query(value));
      return;
    }
    const { escape: escapeClause, collate, ...node } = value;
    this.enclosed(() => this.bare(node), Boolean(node.parentheses) && node.type !== 'expr_list');
    if (isNode(collate)) {
      this.put('collate');
      this.name(nodeOf(collate.collate, 'name symbol').name);
    }
    if (isNode(escapeClause)) this.clause('escape', escapeClause.value);
  }

  protected clause(keywords: string, expression: unknown): void {
    if (expression === null || expression === undefined) return;
    this.put(keywords);
    this.expression(expression);
  }

  protected expressions(list: unknown): void {
    this.commas(list, (item) => this.expression(item));
  }

  protected orderBy(list: unknown): void {
    if (!isPresent(list)) return;
    this.put('order by');
    this.commas(list, (item) => {
      const { expr, type, nulls } = nodeOf(item, 'expr nulls');
      this.expression(expr);
      if (isPresent(type)) this.put(keywordOf(type, /^(asc|desc)$/));
      if (isPresent(nulls)) this.put(keywordOf(nulls, /^nulls (first|last)$/));
    });
  }

  protected number(value: unknown): void {
    const [, sign, digits] = /^([-+]?)((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)$/i.exec(String(value)) ?? [];
    if (digits === undefined || typeof value === 'object') throw malformed('a number');
    if (sign !== '') this.put(sign);
    this.append(this.leaves.number(digits));
  }

  protected dataType(value: unknown): void {
    const { dataType, length, scale, suffix } = nodeOf(value, 'dataType length scale suffix');
    const name = textOf(dataType).replace(/\[]$/, '');
    this.put(keywordOf(name, TYPE_NAME));
    const sizes = [length, scale].filter((size) => size !== undefined && size !== null);
    this.enclosed(
      () => this.commas(sizes, (size) => (size === 'max' ? this.put(size) : this.number(size))),
      sizes.length > 0,
    );
    for (const word of listOf(suffix)) this.put(keywordOf(word, /^(unsigned|with|without|time|zone)$/));
    if (name !== dataType) this.put('[ ]');
  }

  protected windowSpecification(value: unknown): void {
    if (typeof value === 'string') {
      this.name(value);
      return;
    }
    const { window_specification: specification } = nodeOf(value, 'window_specification');
    const { name, partitionby, orderby, window_frame_clause } = nodeOf(
      specification,
      'name partitionby orderby window_frame_clause',
    );
    this.enclosed(() => {
      this.dotted(name);
      if (isPresent(partitionby)) this.put('partition by');
      this.expressions(partitionby);
      this.orderBy(orderby);
      if (isPresent(window_frame_clause)) this.frame(window_frame_clause);
    });
  }

  private frame(value: unknown): void {
    const { type, left, right, expr, value: bounds } = nodeOf(value, 'operator left right expr value');
    this.put(keywordOf(left ?? type, /^(rows|range)$/));
    const ends = isNode(right) ? listOf(right.value) : [expr ?? bounds];
    for (const [i, end] of ends.entries()) {
      if (ends.length > 1) this.put(i === 0 ? 'between' : 'and');
      const [first, second] = keywordOf(end, /^(current row|(unbounded|\d+) (preceding|following))$/).split(' ');
      if (/^\d/.test(first)) this.number(first);
      else this.put(first);
      this.put(second);
    }
  }

  private bare(node: ForeignNode): void {
    const { type } = node;
    switch (type) {
      case undefined:
      case 'expr':
        this.expression(nodeOf(node, 'expr').expr);
        return;
      case 'binary_expr':
        this.binary(nodeOf(node, 'operator left right'));
        return;
      case 'unary_expr':
        this.put(keywordOf(nodeOf(node, 'operator expr').operator, PREFIX_OPERATOR));
        this.enclosed(() => this.expression(node.expr), node.operator === '-' && arithmeticLevel(node.expr) > 0);
        return;
      case 'column_ref':
        if (nodeOf(node, 'db schema table column').column === 'default') {
          this.put('default');
          return;
        }
        this.dotted(node.db, node.schema, node.table, node.column);
        return;
      case 'expr_list':
        this.enclosed(() => this.arguments(nodeOf(node, 'value').value));
        return;
      case 'function':
      case 'window_func':
      case 'aggr_func':
        this.call(nodeOf(node, 'name args over filter'));
        return;
      case 'case':
        this.case(nodeOf(node, 'expr args'));
        return;
      case 'cast':
        this.cast(nodeOf(node, 'keyword expr symbol target as'));
        return;
      case 'datatype':
        this.dataType(node);
        return;
      case 'interval':
        this.clause('interval', nodeOf(node, 'expr unit').expr);
        if (isPresent(node.unit))
          this.put(keywordOf(node.unit, /^(microsecond|second|minute|hour|day|week|month|quarter|year)$/));
        return;
      case 'extract': {
        const { field, source } = nodeOf(node.args, 'field source');
        this.put('extract');
        this.enclosed(() => {
          this.name(field);
          this.clause('from', source);
        });
        return;
      }
      case 'array':
        this.put('array [');
        this.expressions(nodeOf(nodeOf(node, 'expr_list keyword brackets').expr_list, 'value').value);
        this.put(']');
        return;
      case 'var':
        this.variable(nodeOf(node, 'name prefix'));
        return;
      default:
        this.constant(textOf(type), nodeOf(node, 'value prefix').value);
        return;
    }
  }

  private constant(type: string, value: unknown): void {
    switch (type) {
      case 'number':
      case 'bigint':
        this.number(value);
        return;
      case 'date':
      case 'time':
      case 'timestamp':
      case 'datetime':
        this.put(type === 'datetime' ? 'timestamp' : type);
        this.append(this.leaves.string(textOf(value), "'"));
        return;
      case 'string':
      case 'single_quote_string':
      case 'natural_string':
      case 'var_string':
        this.append(this.leaves.string(textOf(value), "'"));
        return;
      case 'double_quote_string':
        this.append(this.leaves.string(textOf(value), '"'));
        return;
      case 'backticks_quote_string':
        this.name(value);
        return;
      case 'hex_string':
      case 'full_hex_string':
        if (!/^([\da-f]{2})*$/i.test(textOf(value))) throw malformed('pairs of hexadecimal digits');
        this.append([makeToken('bytes', textOf(value))]);
        return;
      case 'null':
        this.put('null');
        return;
      case 'bool':
      case 'boolean':
        if (typeof value !== 'boolean') throw malformed('true or false');
        this.put(String(value));
        return;
      case 'star':
        this.put('*');
        return;
      case 'param':
        this.variable({ prefix: ':', name: value });
        return;
      case 'origin':
        if (value === '?') {
          this.append(this.leaves.parameter(value));
          return;
        }
        this.put(keywordOf(value, /^(all|default|both|leading|trailing|from)$/));
        return;
      default:
        throw notSupported(`an expression of type "${type.slice(0, 40)}"`);
    }
  }

  private variable({ prefix, name }: ForeignNode): void {
    const text = `${prefix === '@' ? ':' : String(prefix)}${String(name)}`;
    if (!/^(\$\d+|:[a-z_]\w*)$/i.test(text)) throw notSupported(`the variable ${text.slice(0, 40)}`);
    this.append(this.leaves.parameter(text));
  }

  /** The library groups arithmetic rightly, so a grouping that it would not make is a program's, and is kept. */
  private binary(node: ForeignNode): void {
    const { left, right } = node;
    const operator = keywordOf(node.operator, BINARY_OPERATOR);
    const level = ARITHMETIC_LEVELS.get(operator) ?? Number.NaN;
    this.enclosed(() => this.expression(left), arithmeticLevel(left) < level);
    this.put(operator === '!=' ? '<>' : operator === '==' ? '=' : operator);
    if (operator.endsWith('between')) {
      const bounds = listOf(nodeOf(right, 'value').value);
      if (bounds.length !== 2) throw malformed('two bounds for BETWEEN');
      this.expression(bounds[0]);
      this.clause('and', bounds[1]);
      return;
    }
    this.enclosed(() => this.expression(right), arithmeticLevel(right) <= level);
  }

  /** A query that is the only item shares the list's parentheses, as in `IN (SELECT …)`. */
  private arguments(list: unknown): void {
    const [first, ...others] = listOf(list);
    if (others.length === 0 && isNode(first) && first.ast !== undefined && !first.parentheses) this.query(first);
    else this.expressions(list);
  }

  private call({ type, name, args, over, filter }: ForeignNode): void {
    const { schema, name: parts } = isNode(name) ? nodeOf(name, 'schema name') : { schema: null, name: [name] };
    const [only] = listOf(parts);
    const word = isNode(only) ? only.value : only;
    const isKeyword = !isPresent(schema) && typeof word === 'string' && KEYWORD_CALL.test(word);
    if (isKeyword) this.put(word.toLowerCase());
    else this.dotted(schema, ...listOf(parts));
    if (type === 'aggr_func') {
      this.enclosed(() => this.aggregateArguments(args));
    } else if (isNode(args) || !isKeyword) {
      const list = listOf(isNode(args) ? nodeOf(args, 'value').value : []);
      // TRIM's keywords are among its arguments.
      const hasKeywords = list.some((item) => isNode(item) && item.type === 'origin' && item.value !== '?');
      this.enclosed(() => {
        if (hasKeywords) for (const item of list) this.expression(item);
        else this.arguments(list);
      });
    }
    if (isPresent(filter)) {
      this.put('filter');
      this.enclosed(() => this.clause('where', nodeOf(filter, 'keyword where').where));
    }
    if (isNode(over)) {
      this.put('over');
      this.windowSpecification(nodeOf(over, 'as_window_specification').as_window_specification);
    }
  }

  private aggregateArguments(args: unknown): void {
    const { distinct, expr, orderby, separator } = nodeOf(args, 'distinct expr orderby separator');
    const { delimiter, value } = isNode(separator) ? separator : ({} as ForeignNode);
    if (isPresent(distinct)) this.put('distinct');
    this.expression(expr);
    this.clause(',', delimiter);
    this.orderBy(orderby);
    this.clause('separator', value);
  }

  private case({ expr, args }: ForeignNode): void {
    this.put('case');
    if (isNode(expr)) this.expression(expr);
    for (const branch of listOf(args)) {
      const { type, cond, result } = nodeOf(branch, 'cond result');
      this.clause('when', cond);
      this.clause(type === 'else' ? 'else' : 'then', result);
    }
    this.put('end');
  }

  /** `x::a::b` has two targets. */
  private cast({ expr, target }: ForeignNode): void {
    const targets = Array.isArray(target) ? target : [target];
    for (const _ of targets) this.put('cast (');
    this.expression(expr);
    for (const type of targets) {
      this.put('as');
      this.dataType(type);
      this.put(')');
    }
  }
}
