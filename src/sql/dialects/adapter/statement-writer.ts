import { notSupported } from '../../sql-error.js';
import type { Token } from '../../syntax/lexer/lexer.js';
import type { Warnings } from '../warnings.js';
import { QueryWriter } from './query-writer.js';
import {
  type ForeignNode,
  isNode,
  isPresent,
  keywordOf,
  type Leaves,
  listOf,
  malformed,
  nodeOf,
  textOf,
} from './token-writer.js';

/** The tokens for what node-sql-parser's `astify` or `parse` returned, which must be one statement. */
export function tokensOfForeignTree(tree: unknown, leaves: Leaves, warnings: Warnings): Token[] {
  const ast = isNode(tree) && tree.ast !== undefined ? tree.ast : tree;
  const statements = Array.isArray(ast) ? ast : [ast];
  const [statement] = statements;
  if (statements.length !== 1 || !isNode(statement)) throw malformed('one statement');
  const writer = new StatementWriter(leaves, warnings);
  writer.statement(statement);
  return writer.tokens;
}

class StatementWriter extends QueryWriter {
  statement(node: ForeignNode): void {
    switch (node.type) {
      case 'select':
        this.selectInto(node);
        return;
      case 'insert':
      case 'replace':
        this.insert(nodeOf(node, 'with table columns values set prefix or on_duplicate_update conflict returning'));
        return;
      case 'update':
      case 'delete':
        this.change(nodeOf(node, 'with table set from where orderby limit returning'));
        return;
      case 'create':
        this.create(node);
        return;
      case 'drop':
      case 'truncate':
        this.drop(nodeOf(node, 'keyword prefix name'));
        return;
      case 'call':
        this.clause('call', nodeOf(node, 'expr').expr);
        return;
      default:
        throw notSupported(`a node-sql-parser tree of type "${textOf(node.type).slice(0, 40)}"`);
    }
  }

  private tableName(value: unknown): void {
    const { db, schema, table } = nodeOf(Array.isArray(value) ? value[0] : value, 'db schema table');
    this.dotted(db, schema, table);
  }

  private selectInto({ into, ...select }: ForeignNode): void {
    if (isPresent(into)) {
      const { expr, keyword } = nodeOf(into, 'expr position keyword');
      if (typeof expr !== 'string' || isPresent(keyword)) throw notSupported('SELECT … INTO a file or a variable');
      this.put('create table');
      this.name(expr);
      this.put('as');
    }
    this.query(select);
  }

  private insert(node: ForeignNode): void {
    this.with(node.with);
    this.put(textOf(node.type));
    for (const word of listOf(node.or)) this.put(keywordOf(word, /^(or|replace|ignore|abort|fail|rollback)$/));
    this.put(keywordOf(node.prefix || 'into', /^(ignore|into|ignore into)$/));
    this.tableName(node.table);
    this.names(node.columns);
    if (isPresent(node.set)) this.assignments('set', node.set);
    else if (Array.isArray(node.values)) this.values(node.values);
    else this.query(node.values);
    if (isPresent(node.on_duplicate_update)) {
      this.assignments('on duplicate key update', nodeOf(node.on_duplicate_update, 'keyword set').set);
    }
    if (isPresent(node.conflict)) this.onConflict(nodeOf(node.conflict, 'keyword target action'));
    this.returning(node.returning);
  }

  private onConflict({ target, action }: ForeignNode): void {
    this.put('on conflict');
    if (isPresent(target)) this.names(nodeOf(target, 'expr').expr);
    const { type, set, where } = nodeOf(nodeOf(action, 'keyword expr').expr, 'value set where');
    if (type === 'update') this.assignments('do update set', set);
    else this.put('do nothing');
    this.clause('where', where);
  }

  /** Written as Transact-SQL does: the target's name, and then every table after FROM. */
  private change(node: ForeignNode): void {
    const targets = listOf(node.table);
    const [first] = targets;
    if (!isNode(first)) throw malformed('a table');
    const isUpdate = node.type === 'update';
    if (!isUpdate && targets.length > 1) throw notSupported('changing more than one table in a statement');
    const hasOwnFrom = isPresent(node.from);
    const [firstAssignment] = listOf(node.set);
    this.with(node.with);
    // MySQL's joins come before SET, and parameters are numbered as they are met.
    const fromStart = this.tokens.length;
    this.from(isUpdate && !hasOwnFrom ? targets : []);
    const sources = this.tokens.splice(fromStart);
    this.put(textOf(node.type));
    if (hasOwnFrom && !first.addition) this.from([first]);
    else this.name((isNode(firstAssignment) && firstAssignment.table) || first.as || first.table);
    if (isUpdate) this.assignments('set', node.set);
    this.put('from');
    if (hasOwnFrom) this.from(node.from);
    this.append(sources);
    this.clause('where', node.where);
    this.returning(node.returning);
    this.orderBy(node.orderby);
    this.limit(node.limit);
  }

  private assignments(keywords: string, list: unknown): void {
    this.put(keywords);
    this.commas(list, (item) => {
      const { table, column, value } = nodeOf(item, 'table column value');
      this.dotted(table, column);
      this.clause('=', value);
    });
  }

  private returning(value: unknown): void {
    if (!isPresent(value)) return;
    this.put('returning');
    this.selectItems(nodeOf(value, 'columns').columns);
  }

  private drop({ type, keyword, prefix, name }: ForeignNode): void {
    this.put(`${textOf(type)} ${keywordOf(keyword, /^(table|view)$/)}`);
    if (isPresent(prefix)) this.put(keywordOf(prefix, /^if exists$/));
    this.commas(name, (table) => this.tableName(table));
  }

  private create(node: ForeignNode): void {
    const keyword = keywordOf(node.keyword, /^(table|index|view)$/);
    this.put('create');
    if (isPresent(node.replace)) this.put('or replace');
    if (isPresent(node.index_type)) this.put(keywordOf(node.index_type, /^unique$/));
    this.put(isPresent(node.if_not_exists) ? `${keyword} if not exists` : keyword);
    if (keyword === 'index') {
      this.dotted(
        nodeOf(node, 'keyword if_not_exists index_type index on_kw table index_columns with_before_where').index,
      );
      this.put('on');
      this.tableName(node.table);
      this.enclosed(() => this.commas(node.index_columns, (column) => this.indexColumn(column)));
      return;
    }
    nodeOf(node, 'keyword if_not_exists replace table view columns create_definitions as query_expr select');
    if (isNode(node.view)) this.dotted(node.view.db, node.view.view);
    else this.tableName(node.table);
    this.names(node.columns);
    const { create_definitions: definitions } = node;
    this.enclosed(() => this.commas(definitions, (item) => this.definition(item)), isPresent(definitions));
    const query = node.select ?? node.query_expr;
    if (!isPresent(query)) return;
    this.put('as');
    this.query(query);
  }

  private indexColumn(value: unknown): void {
    const { column, order_by } = nodeOf(value, 'column order_by');
    this.name(column);
    if (isPresent(order_by)) this.put(keywordOf(order_by, /^(asc|desc)$/));
  }

  private definition(value: unknown): void {
    if (isNode(value) && value.resource === 'column') {
      this.column(value);
      return;
    }
    const node = nodeOf(value, 'resource keyword constraint constraint_type definition reference_definition');
    if (isPresent(node.constraint)) this.put('constraint');
    this.dotted(node.constraint);
    this.put(
      keywordOf(node.constraint_type ?? node.keyword, /^(primary key|unique( key)?|foreign key|check)$/).replace(
        'unique key',
        'unique',
      ),
    );
    this.enclosed(() => this.expressions(node.definition));
    this.references(node.reference_definition);
  }

  private column(value: ForeignNode): void {
    const node = nodeOf(
      value,
      'resource column definition nullable default_val auto_increment primary_key unique check reference_definition',
    );
    this.name(node.column);
    this.dataType(node.definition);
    if (isPresent(node.nullable)) this.put(keywordOf(node.nullable, /^(not )?null$/));
    if (isNode(node.default_val)) this.clause('default', node.default_val.value);
    if (isPresent(node.auto_increment)) this.put('generated by default as identity ( auto_increment )');
    if (isPresent(node.primary_key)) this.put('primary key');
    if (isPresent(node.unique)) this.put('unique');
    if (isPresent(node.check)) this.definition(node.check);
    this.references(node.reference_definition);
  }

  private references(value: unknown): void {
    if (!isPresent(value)) return;
    const { table, definition, on_action } = nodeOf(value, 'keyword table definition on_action');
    this.put('references');
    this.tableName(table);
    this.names(definition);
    for (const action of listOf(on_action)) {
      const { type, value: what } = nodeOf(action, 'value');
      this.put(
        `${keywordOf(type, /^on (delete|update)$/)} ${keywordOf(what, /^(cascade|restrict|no action|set (null|default))$/)}`,
      );
    }
  }
}
