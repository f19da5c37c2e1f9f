import { notSupported } from '../../sql-error.js';
import type { Token } from '../../syntax/lexer/lexer.js';
import { ExpressionWriter } from './expression-writer.js';
import { type ForeignNode, isNode, isPresent, keywordOf, listOf, malformed, nodeOf, textOf } from './token-writer.js';

const SELECT_FIELDS =
  'with options distinct top columns into from where groupby having window orderby limit locking_read parentheses_symbol _parentheses set_op _next _orderby _limit';
const JOIN = /^((natural )?((inner|cross|(left|right|full)( outer)?) )?join|straight_join|(cross|outer) apply)$/;
/** Hints that ask for less than every query gets, or only steer the planner. */
const HARMLESS_HINT = /^(nolock|readuncommitted|readcommitted|rowlock|paglock|index|forceseek|forcescan|noexpand)$/;
const HARMLESS_OPTION = /^(sql_(no_cache|cache|small_result|big_result|buffer_result)|high_priority|straight_join)$/;

export class QueryWriter extends ExpressionWriter {
  /** A chain of SELECTs. Our parser, not the chain, decides how its set operations group. */
  protected query(value: unknown): void {
    if (isNode(value) && value.ast !== undefined) {
      this.query(nodeOf(value, 'ast').ast);
      return;
    }
    if (isNode(value) && value.type === 'values') {
      this.values(value);
      return;
    }
    const first = nodeOf(value, SELECT_FIELDS);
    this.with(first.with);
    for (let select = first; ; select = nodeOf(select._next, SELECT_FIELDS)) {
      if (select.type !== 'select') throw malformed('a select');
      if (select !== first && isPresent(select.with)) throw notSupported('WITH after a set operator');
      this.member(select, isNode(first._next));
      if (!isNode(select._next)) break;
      this.put(keywordOf(select.set_op, /^(union|intersect|except)( all| distinct)?$/));
    }
    this.orderBy(first._orderby);
    this.limit(first._limit);
  }

  protected values(value: unknown): void {
    this.put('values');
    this.expressions(Array.isArray(value) ? value : nodeOf(value, 'values').values);
  }

  protected with(tables: unknown): void {
    if (!isPresent(tables)) return;
    this.put(listOf(tables).some((table) => isNode(table) && table.recursive) ? 'with recursive' : 'with');
    this.commas(tables, (table) => {
      const { name, columns, stmt } = nodeOf(table, 'name columns stmt recursive');
      this.name(name);
      this.names(columns);
      this.put('as');
      this.enclosed(() => this.query(stmt));
    });
  }

  protected selectItems(items: unknown): void {
    if (items === '*') {
      this.put('*');
      return;
    }
    this.commas(items, (item) => {
      if (!isNode(item)) throw malformed('a select item');
      // PostgreSQL's grammar makes `x::type AS name` a cast with an alias, not an item.
      this.expression(item.type === 'cast' ? item : nodeOf(item, 'expr as').expr);
      this.alias(item.as);
    });
  }

  protected from(value: unknown): void {
    if (isNode(value)) {
      const { expr, joins } = nodeOf(value, 'expr joins');
      this.from([{ expr }, ...listOf(joins)]);
      return;
    }
    for (const [i, item] of listOf(value).entries()) {
      const node = nodeOf(item, 'db schema table expr as prefix join on using table_hint addition');
      if (isPresent(node.join)) {
        this.join(node);
      } else {
        if (i > 0) this.put(',');
        this.source(node);
      }
    }
  }

  protected limit(value: unknown): void {
    if (!isPresent(value)) return;
    const { seperator, value: counts, offset, fetch } = nodeOf(value, 'seperator value offset fetch');
    const [first, second] = listOf(counts);
    const startsWithOffset = seperator === ',' || (seperator === 'offset' && second === undefined);
    this.clause(startsWithOffset ? 'offset' : 'limit', first);
    this.clause(startsWithOffset ? 'limit' : 'offset', second);
    if (isNode(offset)) this.clause('offset', offset.value);
    if (isNode(fetch)) this.clause('limit', fetch.value);
  }

  /** In a chain, TOP belongs to its own SELECT, and an ORDER BY outside parentheses to the whole. */
  private member(select: ForeignNode, isChained: boolean): void {
    const hasOwnLimit = isChained && isPresent(select.top);
    this.enclosed(() => {
      let top: Token[] = [];
      this.enclosed(() => {
        top = this.select(select);
        if (hasOwnLimit) this.append(top);
      }, hasOwnLimit);
      this.orderBy(select.orderby);
      if (!hasOwnLimit) this.append(top);
      this.limit(select.limit);
      if (!isPresent(select.locking_read)) return;
      const lock = keywordOf(select.locking_read, /^(lock in share mode|for (update|share)( nowait| skip locked)?)$/);
      this.put(lock.startsWith('lock') ? 'for share' : lock);
    }, Boolean(select.parentheses_symbol));
  }

  /** Returns the LIMIT that stands for TOP. It is made first, since parameters are numbered as they are met. */
  private select(select: ForeignNode): Token[] {
    const { distinct, groupby } = select;
    if (isPresent(select.into)) throw notSupported('SELECT … INTO here');
    for (const option of listOf(select.options)) this.warnings.ignore(keywordOf(option, HARMLESS_OPTION));
    this.put(isPresent(distinct) ? 'select distinct' : 'select');
    if (isNode(distinct) && isPresent(distinct.columns)) {
      this.put('on');
      this.enclosed(() => this.expressions(distinct.columns));
    }
    const topStart = this.tokens.length;
    if (isPresent(select.top)) {
      const { value, percent } = nodeOf(select.top, 'value percent');
      if (isPresent(percent)) throw notSupported('TOP … PERCENT');
      this.clause('limit', isNode(value) ? value : { type: 'number', value });
    }
    const top = this.tokens.splice(topStart);
    this.selectItems(select.columns);
    if (isPresent(select.from)) this.put('from');
    this.from(select.from);
    this.clause('where', select.where);
    if (isPresent(groupby)) {
      const { columns, modifiers } = Array.isArray(groupby)
        ? { columns: groupby, modifiers: null }
        : nodeOf(groupby, 'columns modifiers');
      if (isPresent(modifiers)) throw notSupported('GROUP BY … WITH ROLLUP');
      this.put('group by');
      this.expressions(columns);
    }
    this.clause('having', select.having);
    if (isPresent(select.window)) this.windows(nodeOf(select.window, 'keyword expr').expr);
    return top;
  }

  private windows(list: unknown): void {
    this.put('window');
    this.commas(list, (item) => {
      const { name, as_window_specification } = nodeOf(item, 'name as_window_specification');
      this.name(name);
      this.put('as');
      this.windowSpecification(as_window_specification);
    });
  }

  private join(node: ForeignNode): void {
    const join = keywordOf(node.join, JOIN);
    const hasCondition = isPresent(node.on) || isPresent(node.using);
    if (join.endsWith('apply')) this.put(join === 'cross apply' ? 'cross join lateral' : 'left join lateral');
    else if (/^(natural|left|right|full)/.test(join)) this.put(join);
    else this.put(hasCondition ? 'join' : 'cross join');
    this.source(node);
    if (join === 'outer apply') this.put('on true');
    this.clause('on', node.on);
    if (isPresent(node.using)) this.put('using');
    this.names(node.using);
  }

  private source({ type, db, schema, table, expr, as, prefix, table_hint }: ForeignNode): void {
    if (isPresent(prefix)) this.put(keywordOf(prefix, /^lateral$/));
    if (type === 'dual') this.put('dual');
    else if (Array.isArray(expr)) this.enclosed(() => this.from(expr));
    else if (isNode(expr) && expr.type === 'values') this.enclosed(() => this.values(expr));
    else if (isNode(expr)) this.expression(expr);
    else this.dotted(db, schema, table);
    this.alias(as);
    for (const hint of isNode(table_hint) ? listOf(table_hint.expr) : []) {
      const { keyword, expr: word } = isNode(hint) ? hint : ({} as ForeignNode);
      this.warnings.ignore(keywordOf(keyword === 'literal_string' ? word : keyword, HARMLESS_HINT));
    }
  }

  /** The library gives an alias and its columns as one text: `v(a, b)`. */
  private alias(value: unknown): void {
    if (!isPresent(value)) return;
    const [, name, columns] = (typeof value === 'string' && /^(\w+)\(([\w, ]+)\)$/.exec(value)) || [];
    this.put('as');
    this.name(name ?? value);
    if (columns !== undefined) this.names(textOf(columns).split(/ *, */));
  }
}
