import { isAggregate } from '../../functions/aggregates.js';
import { hasFunction } from '../../functions/resolve.js';
import { notSupported } from '../../sql-error.js';
import { binary, call, literal } from '../../syntax/parser/expressions/made-up-nodes.js';
import type {
  Case,
  ColumnReference,
  Expression,
  FunctionCall,
  OrderItem,
  WindowSpecification,
} from '../../syntax/tree/expression.js';
import type { Query } from '../../syntax/tree/query.js';
import { UNKNOWN } from '../../types/sql-type.js';
import type { Dialect } from '../dialect.js';
import type { ReadingContext } from '../grammar/dialect-parser.js';
import type { ColumnShape } from '../schema-view.js';
import { asCondition, asNumber, asText, asValue, fitCall, unify } from './conversions.js';
import { CHOOSING_FUNCTIONS, RANKING_FUNCTIONS, VALUE_WINDOW_FUNCTIONS, withType } from './expression-types.js';
import type { FunctionRule } from './functions/function-rule.js';
import { MYSQL_FUNCTIONS } from './functions/mysql-functions.js';
import { SQLITE_FUNCTIONS } from './functions/sqlite-functions.js';
import { applyStyle, TRANSACT_SQL_FUNCTIONS } from './functions/transact-sql-functions.js';
import { asSqliteNumber, comparableWith, translateBinary, translateCast } from './operations.js';
import { translateLike } from './patterns.js';
import type { Scope } from './scope.js';
import { fillTemplate } from './template.js';

export interface TranslationContext extends ReadingContext {
  readonly dialect: Dialect;
}

export interface TranslatedQuery {
  readonly query: Query;
  /** Undefined if they are not known. */
  readonly columns: readonly ColumnShape[] | undefined;
}

const FUNCTIONS: Readonly<Record<Dialect, ReadonlyMap<string, FunctionRule>>> = {
  mysql: MYSQL_FUNCTIONS,
  transactsql: TRANSACT_SQL_FUNCTIONS,
  sqlite: SQLITE_FUNCTIONS,
};

function isGridFunction(name: string): boolean {
  const isOfTheBinder = [CHOOSING_FUNCTIONS, RANKING_FUNCTIONS, VALUE_WINDOW_FUNCTIONS].some((names) =>
    names.has(name),
  );
  return isOfTheBinder || hasFunction(name) || isAggregate(name);
}

function ignoresCase(node: Expression): boolean {
  return node.kind === 'collate' && /^nocase$|_ci(_|$)/.test(node.collation);
}

/** Gives an expression, as a dialect means it, in the grid's terms. A subclass supplies the queries. */
export abstract class ExpressionTranslator {
  constructor(readonly context: TranslationContext) {}

  abstract query(query: Query, outer: Scope): TranslatedQuery;

  value(node: Expression, scope: Scope): Expression {
    return asValue(this.translate(node, scope));
  }

  condition(node: Expression, scope: Scope): Expression;
  condition(node: Expression | undefined, scope: Scope): Expression | undefined;
  condition(node: Expression | undefined, scope: Scope): Expression | undefined {
    return node && asCondition(this.translate(node, scope));
  }

  /** A value to sort or group by. */
  protected key(node: Expression, scope: Scope): Expression {
    const value = this.value(node, scope);
    return ignoresCase(node) ? call('lower', [asText(value)], node.position) : value;
  }

  protected orderBy(items: readonly OrderItem[], scope: Scope): OrderItem[] {
    return items.map((item) => ({ ...item, expression: this.key(item.expression, scope) }));
  }

  protected window(window: WindowSpecification, scope: Scope): WindowSpecification {
    const partitionBy = window.partitionBy.map((node) => this.key(node, scope));
    return { ...window, partitionBy, orderBy: this.orderBy(window.orderBy, scope) };
  }

  private translate(node: Expression, scope: Scope): Expression {
    const { dialect } = this.context;
    switch (node.kind) {
      case 'number':
        return dialect === 'sqlite' ? asSqliteNumber(node) : node;
      case 'column':
        return this.column(node, scope);
      case 'unary':
        return { ...node, operand: asNumber(this.value(node.operand, scope)) };
      case 'binary':
        if (node.operator === 'xor')
          return binary(this.condition(node.left, scope), 'xor', this.condition(node.right, scope));
        return translateBinary(
          { ...node, left: this.value(node.left, scope), right: this.value(node.right, scope) },
          dialect,
        );
      case 'and':
      case 'or':
        return { ...node, operands: node.operands.map((operand) => this.condition(operand, scope)) };
      case 'not':
        return { ...node, operand: this.condition(node.operand, scope) };
      case 'is':
        return {
          ...node,
          operand: node.test === 'null' ? this.value(node.operand, scope) : this.condition(node.operand, scope),
        };
      case 'comparison':
      case 'distinct': {
        const [left, right] = this.compared([node.left, node.right], scope);
        return { ...node, left, right };
      }
      case 'between': {
        const [operand, low, high] = this.compared([node.operand, node.low, node.high], scope);
        return { ...node, operand, low, high };
      }
      case 'inList': {
        const values = this.compared([node.operand, ...node.items], scope);
        return { ...node, operand: values[0], items: values.slice(1) };
      }
      case 'like': {
        const [operand, pattern] = [this.value(node.operand, scope), this.value(node.pattern, scope)];
        const isExact = [node.operand, node.pattern].some(
          (part) => part.kind === 'collate' && /_(bin|cs)/.test(part.collation),
        );
        return translateLike({ ...node, operand, pattern, ignoreCase: node.ignoreCase && !isExact }, dialect);
      }
      case 'quantifiedQuery':
        return { ...node, left: this.value(node.left, scope), query: this.query(node.query, scope).query };
      case 'exists':
      case 'subquery': {
        const { query, columns } = this.query(node.query, scope);
        return node.kind === 'exists'
          ? { ...node, query }
          : withType({ ...node, query }, columns?.[0]?.type ?? UNKNOWN);
      }
      case 'case':
        return this.case(node, scope);
      case 'cast': {
        const { operand } = node;
        const styled =
          operand.kind === 'call' && operand.name === 'styled' && operand.args.length === 2 ? operand.args : undefined;
        if (styled)
          return {
            ...node,
            operand: applyStyle(
              styled.map((part) => this.value(part, scope)),
              node.type,
            ),
          };
        // CURRENT_TIMESTAMP(6) keeps the fraction that CURRENT_TIMESTAMP lacks.
        const isClock =
          operand.kind === 'call' && /^(current_time|localtime)/.test(operand.name) && 'precision' in node.type;
        return translateCast({ ...node, operand: isClock ? operand : this.value(operand, scope) }, dialect);
      }
      case 'collate':
        if (!ignoresCase(node) && !/_cs/.test(node.collation)) this.context.warnings.ignoreCollation(node.collation);
        return this.value(node.operand, scope);
      case 'row':
        return { ...node, items: node.items.map((item) => this.value(item, scope)) };
      case 'call':
        return this.call(node, scope);
      default:
        return node;
    }
  }

  /** The first is compared with each of the others. */
  private compared(nodes: readonly Expression[], scope: Scope): Expression[] {
    const values = nodes.map((node) => this.value(node, scope));
    if (nodes.some(ignoresCase)) return values.map((value) => call('lower', [asText(value)], value.position));
    const first = comparableWith(values[0], values[1], this.context.dialect);
    return values.map((value, i) => (i === 0 ? first : comparableWith(value, first, this.context.dialect)));
  }

  private column(node: ColumnReference, scope: Scope): Expression {
    const { dialect, sql } = this.context;
    const { name, table, position } = node;
    const alias = table === undefined && scope.findHere(node) === undefined ? scope.aliases.get(name) : undefined;
    if (alias !== undefined) return alias;
    const column = scope.find(node);
    if (column !== undefined) return withType({ ...node }, column.type);
    if (name[0] === '@') {
      if (FUNCTIONS[dialect].has(`${name}/0`)) return this.call(call(name, [], position), scope);
      throw notSupported(`the variable ${name}`, { position });
    }
    if (dialect !== 'sqlite') return node;
    const rowId = /^(rowid|_rowid_|oid)$/.test(name) ? scope.columnsOf(table).filter(({ identity }) => identity) : [];
    if (rowId.length === 1) return withType({ ...node, name: rowId[0].name }, rowId[0].type);
    // In SQLite, what is in double quotes is a string if it is no column.
    const quoted = table === undefined && scope.isComplete && /"((?:[^"]|"")*)"/y;
    if (quoted) quoted.lastIndex = position;
    const text = quoted ? quoted.exec(sql)?.[1] : undefined;
    return text === undefined ? node : literal('string', text.replaceAll('""', '"'), position);
  }

  private case(node: Case, scope: Scope): Expression {
    const whens = node.branches.map(({ when }) => when);
    const [operand, ...tests] = node.operand
      ? this.compared([node.operand, ...whens], scope)
      : [undefined, ...whens.map((when) => this.condition(when, scope))];
    const written = [...node.branches.map(({ result }) => result), ...(node.otherwise ? [node.otherwise] : [])];
    const results = unify(written.map((result) => this.value(result, scope)));
    const branches = whens.map((_, i) => ({ when: tests[i] as Expression, result: results[i] }));
    return { ...node, operand, branches, otherwise: results[whens.length] };
  }

  private call(written: FunctionCall, scope: Scope): Expression {
    const { dialect, schema } = this.context;
    const { name, position } = written;
    const node: FunctionCall = {
      ...written,
      args: written.args.map((argument) => this.value(argument, scope)),
      orderBy: written.orderBy && this.orderBy(written.orderBy, scope),
      filter: this.condition(written.filter, scope),
      over: written.over && this.window(written.over, scope),
    };
    if (node.schema !== undefined) return node;
    const rule = FUNCTIONS[dialect].get(`${name}/${node.args.length}`) ?? FUNCTIONS[dialect].get(name);
    if (typeof rule === 'function') return rule(node, written.args);
    if (rule !== undefined && !(node.distinct || node.orderBy || node.filter || node.over))
      return fillTemplate(rule, node.args, position);
    if (isGridFunction(name)) return fitCall(node);
    if (schema.hasRoutine(node)) return node;
    throw notSupported(
      `the function ${name.toUpperCase()} with ${node.args.length} argument${node.args.length === 1 ? '' : 's'}`,
      { position },
    );
  }
}
