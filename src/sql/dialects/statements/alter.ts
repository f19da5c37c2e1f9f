import { parseIfNotExists } from '../../syntax/parser/ddl/object-kind.js';
import { cast } from '../../syntax/parser/expressions/made-up-nodes.js';
import { parseColumnName, parseIdentifier, parseTableName } from '../../syntax/parser/names.js';
import type { Identifier, QualifiedName } from '../../syntax/tree/node.js';
import type { Statement } from '../../syntax/tree/statement.js';
import type { AlterAction, ColumnDeclaration } from '../../syntax/tree/table.js';
import { UNKNOWN } from '../../types/sql-type.js';
import { sameType, withoutModifiers } from '../../types/type-name.js';
import type { DialectParser } from '../grammar/dialect-parser.js';
import type { ForeignKey, TableShape } from '../schema-view.js';
import { defaultValue, parseColumn, parseDefault } from './column.js';
import { parseTableOption } from './create.js';
import { dropIndex } from './drop.js';
import { atKey, parseConstraintName, parseTableKey } from './keys.js';
import type { Outcome, Reader } from './reader.js';
import { identifier, TableParts } from './table-parts.js';

export function translateAlter(reader: Reader): Outcome {
  const { p, state } = reader;
  const { position } = p.advance();
  if (p.accept('database')) {
    p.takeRest();
    p.warnings.ignore('alter database');
    return { statements: [], command: 'ALTER DATABASE' };
  }
  if (!p.accept('table')) throw p.unsupported(`ALTER ${p.token.key.toUpperCase()}`, position);
  const alteration = new Alteration(reader, parseTableName(p));
  p.list(() => alteration.readAction());
  const { statements, waiting } = alteration;
  return { statements, command: 'ALTER TABLE', effect: state.waitFor(waiting) };
}

/** Moves a table's identity on to `next`, unless it is there already. */
export function continueFrom(table: QualifiedName, shape: TableShape | undefined, next: bigint): Statement[] {
  const column = shape?.columns.find(({ identity }) => identity);
  if (column === undefined || next <= (shape?.nextIdentity ?? next)) return [];
  const { position } = table;
  return [
    alterTable(table, {
      kind: 'setAutoIncrement',
      position,
      column: identifier(column.name, position),
      start: String(next),
    }),
  ];
}

function alterTable(name: QualifiedName, ...actions: AlterAction[]): Statement {
  return { kind: 'alterTable', position: name.position, name, ifExists: false, actions };
}

/** One ALTER TABLE of a dialect, as one of the grid's for each step. */
class Alteration {
  readonly statements: Statement[] = [];
  readonly waiting: ForeignKey[] = [];
  private readonly p: DialectParser;
  private readonly shape: TableShape | undefined;
  private verb = '';
  /** The column that this statement has made an AUTO_INCREMENT one. */
  private numbered: Identifier | undefined;

  constructor(
    private readonly reader: Reader,
    private table: QualifiedName,
  ) {
    this.p = reader.p;
    this.shape = reader.p.context.schema.table(table);
  }

  readAction(): void {
    const { p } = this;
    const { key, position } = p.token;
    if (p.accept('with')) p.expectOneOf('check', 'nocheck');
    const verb = p.acceptOneOf('add', 'drop', 'modify', 'change', 'alter', 'rename');
    // Transact-SQL writes ADD or DROP once for a whole list.
    this.verb = verb ?? (p.dialect === 'transactsql' ? this.verb : '');
    if (this.verb === 'add') {
      this.add(position);
      return;
    }
    if (this.verb === 'drop') {
      this.drop(position);
      return;
    }
    if (this.verb === 'rename') {
      this.rename(position);
      return;
    }
    if (this.verb !== '') {
      this.changeColumn(position);
      return;
    }
    if (p.acceptPhrase('disable', 'keys') || p.acceptPhrase('enable', 'keys')) {
      p.warnings.ignore(`${key} keys`);
      return;
    }
    // Every constraint is always enabled.
    if (p.acceptPhrase('check', 'constraint')) {
      p.skip();
      return;
    }
    for (let option = parseTableOption(p); option !== undefined; option = parseTableOption(p)) {
      if (option === '') continue;
      if (this.numbered) this.act({ kind: 'setAutoIncrement', position, column: this.numbered, start: option });
      else this.statements.push(...continueFrom(this.table, this.shape, BigInt(option)));
    }
    if (p.position === position) throw p.unsupported(`ALTER TABLE … ${key.toUpperCase()}`);
  }

  private act(action: AlterAction): void {
    this.statements.push(alterTable(this.table, action));
  }

  private addConstraints(parts: TableParts): void {
    const { constraints, waiting } = parts.finishConstraints();
    for (const constraint of constraints)
      this.act({ kind: 'addConstraint', position: constraint.position, constraint });
    this.statements.push(...parts.indexes);
    this.waiting.push(...waiting);
  }

  private add(position: number): void {
    const { p, reader } = this;
    const parts = new TableParts(reader, this.table);
    if (atKey(p) || p.at('default')) {
      const name = parseConstraintName(p);
      if (!p.accept('default')) {
        parseTableKey(p, parts, name);
      } else {
        const written = parseDefault(p);
        p.expect('for');
        this.setDefault(parseColumnName(p), written);
      }
    } else {
      p.accept('column');
      const ifNotExists = parseIfNotExists(p);
      const columns = p.at('(') ? p.parenthesizedList(() => parseColumn(reader, parts)) : [parseColumn(reader, parts)];
      for (const column of columns) this.act({ kind: 'addColumn', position, ifNotExists, column, constraints: [] });
    }
    this.addConstraints(parts);
  }

  private drop(position: number): void {
    const { p } = this;
    if (p.acceptPhrase('primary', 'key')) {
      this.act({ kind: 'dropPrimaryKey', position, cascade: false });
      return;
    }
    const what = p.acceptPhrase('foreign', 'key')
      ? 'constraint'
      : p.acceptOneOf('constraint', 'check', 'index', 'key', 'column');
    const ifExists = p.acceptPhrase('if', 'exists');
    const name = parseIdentifier(p, 'a name');
    if (what === 'index' || what === 'key') {
      this.statements.push(dropIndex(this.reader, name, this.table, ifExists));
    } else if (what === 'constraint' || what === 'check') {
      const keyName = new TableParts(this.reader, this.table).indexName(name.name);
      const known = this.shape?.constraintNames.includes(keyName) ? { ...name, name: keyName } : name;
      this.act({ kind: 'dropConstraint', position, name: known, ifExists, cascade: false });
    } else {
      this.act({ kind: 'dropColumn', position, column: name, ifExists, cascade: false });
    }
  }

  private rename(position: number): void {
    const { p } = this;
    if (p.dialect === 'mysql' && (p.at('index') || p.at('key'))) throw p.unsupported('RENAME INDEX', position);
    if (p.accept('column') || p.peek().key === 'to') {
      const column = parseColumnName(p);
      p.expect('to');
      this.act({ kind: 'renameColumn', position, column, to: parseColumnName(p) });
      return;
    }
    p.acceptOneOf('to', 'as');
    const to = parseIdentifier(p, 'a table name');
    this.act({ kind: 'renameTable', position, to });
    this.table = { ...this.table, name: to.name };
  }

  private setDefault(column: Identifier, written: ColumnDeclaration['default']): void {
    const old = this.shape?.columns.find(({ name }) => name === column.name);
    // AUTO_INCREMENT is no default in MySQL, so DROP DEFAULT leaves it.
    if (written === undefined && old?.identity) return;
    const value = written && defaultValue(this.reader, written, old?.type ?? UNKNOWN);
    this.act({ kind: 'setDefault', position: column.position, column, default: value });
  }

  /** MODIFY, CHANGE and Transact-SQL's ALTER COLUMN declare the column anew. */
  private changeColumn(position: number): void {
    const { p, reader } = this;
    p.accept('column');
    if (this.verb === 'alter' && p.dialect !== 'transactsql') {
      const column = parseColumnName(p);
      this.setDefault(column, p.choose({ 'set default': true, 'drop default': false }) ? parseDefault(p) : undefined);
      return;
    }
    const oldName = this.verb === 'change' ? parseColumnName(p) : undefined;
    const parts = new TableParts(reader, this.table);
    const declared = parseColumn(reader, parts);
    const column = identifier(declared.name, declared.position);
    const old = this.shape?.columns.find(({ name }) => name === (oldName ?? column).name);
    const oldCheck = parts.typeCheckName((oldName ?? column).name);
    if (this.shape?.constraintNames.includes(oldCheck)) {
      this.act({
        kind: 'dropConstraint',
        position,
        name: identifier(oldCheck, position),
        ifExists: false,
        cascade: false,
      });
    }
    if (oldName !== undefined && oldName.name !== column.name)
      this.act({ kind: 'renameColumn', position, column: oldName, to: column });
    const keepsDefault = p.dialect === 'transactsql';
    if (!keepsDefault && !declared.identity) this.act({ kind: 'setDefault', position, column });
    if (old === undefined || !sameType(old.type, declared.type)) {
      const using = cast({ kind: 'column', position, name: column.name }, withoutModifiers(declared.type), position);
      this.act({ kind: 'setType', position, column, type: declared.type, using });
    }
    if (declared.default) this.act({ kind: 'setDefault', position, column, default: declared.default });
    const isKey = old !== undefined && this.shape?.primaryKey.includes(old.name);
    if (!isKey) this.act({ kind: 'setNotNull', position, column, notNull: declared.notNull });
    if (declared.identity && !old?.identity) {
      this.numbered = column;
      this.act({ kind: 'setAutoIncrement', position, column, start: '1' });
    }
    this.addConstraints(parts);
  }
}
