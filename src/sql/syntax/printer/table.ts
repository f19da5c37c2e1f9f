import { Precedence } from '../precedence.js';
import type { AlterAction, AlterTable, ColumnDeclaration, Constraint, CreateTable } from '../tree/table.js';
import { printer } from './query-printer.js';
import { commas, keywordsOf, nameList, printName, printType, quoteName, words } from './spelling.js';
import { printEvictionFrequency, printTableClauses } from './table-clauses.js';

export function printCreateTable({ name, ifNotExists, columns, constraints, as, clauses }: CreateTable): string {
  const elements = [
    ...columns.map(printColumn),
    ...constraints.map((constraint) => printConstraint(constraint, false)),
  ];
  return words(
    'CREATE TABLE',
    ifNotExists && 'IF NOT EXISTS',
    printName(name),
    as === undefined
      ? `(${elements.join(', ')})`
      : words(nameList(as.columns), 'AS', printer.query(as.query), as.withData ? 'WITH DATA' : 'WITH NO DATA'),
    printTableClauses(clauses),
  );
}

export function printAlterTable({ name, ifExists, actions }: AlterTable): string {
  return words('ALTER TABLE', ifExists && 'IF EXISTS', printName(name), commas(actions, printAction));
}

function printColumn(column: ColumnDeclaration): string {
  const { identity } = column;
  return words(
    printName(column),
    printType(column.type),
    column.notNull && 'NOT NULL',
    printer.clause('DEFAULT', column.default, Precedence.is),
    identity && `GENERATED ${identity.always ? 'ALWAYS' : 'BY DEFAULT'} AS IDENTITY`,
    identity &&
      `(START WITH ${identity.start} INCREMENT BY ${identity.increment}${identity.autoIncrement ? ' AUTO_INCREMENT' : ''})`,
  );
}

/** `onColumn`: it follows the column that it constrains, and so does not name it. */
function printConstraint(constraint: Constraint, onColumn: boolean): string {
  const name = constraint.name !== undefined && `CONSTRAINT ${quoteName(constraint.name)}`;
  if (constraint.kind === 'check') return words(name, `CHECK (${printer.expression(constraint.condition)})`);
  const columns = !onColumn && nameList(constraint.columns);
  if (constraint.kind !== 'foreignKey') return words(name, keywordsOf(constraint.kind), columns);
  const { parent, parentColumns, onDelete, onUpdate } = constraint;
  return words(
    name,
    columns && `FOREIGN KEY ${columns}`,
    `REFERENCES ${printName(parent)}`,
    nameList(parentColumns),
    onDelete !== 'noAction' && `ON DELETE ${keywordsOf(onDelete)}`,
    onUpdate !== 'noAction' && `ON UPDATE ${keywordsOf(onUpdate)}`,
  );
}

function printAction(action: AlterAction): string {
  const ifExists = 'ifExists' in action && action.ifExists && 'IF EXISTS';
  const cascade = 'cascade' in action && action.cascade && 'CASCADE';
  switch (action.kind) {
    case 'addColumn': {
      const constraints = action.constraints.map((constraint) => printConstraint(constraint, true)).join(' ');
      return words('ADD COLUMN', action.ifNotExists && 'IF NOT EXISTS', printColumn(action.column), constraints);
    }
    case 'dropColumn':
      return words('DROP COLUMN', ifExists, printName(action.column), cascade);
    case 'renameColumn':
      return `RENAME COLUMN ${printName(action.column)} TO ${printName(action.to)}`;
    case 'renameTable':
      return `RENAME TO ${printName(action.to)}`;
    case 'addConstraint':
      return `ADD ${printConstraint(action.constraint, false)}`;
    case 'dropConstraint':
      return words('DROP CONSTRAINT', ifExists, printName(action.name), cascade);
    case 'dropPrimaryKey':
      return words('DROP PRIMARY KEY', cascade);
    case 'setDefault': {
      const change = printer.clause('SET DEFAULT', action.default, Precedence.is) || 'DROP DEFAULT';
      return `ALTER COLUMN ${printName(action.column)} ${change}`;
    }
    case 'setNotNull':
      return `ALTER COLUMN ${printName(action.column)} ${action.notNull ? 'SET' : 'DROP'} NOT NULL`;
    case 'setType':
      return words(
        `ALTER COLUMN ${printName(action.column)} SET DATA TYPE`,
        printType(action.type),
        printer.clause('USING', action.using),
      );
    case 'setAutoIncrement':
      return `ALTER COLUMN ${printName(action.column)} SET AUTO_INCREMENT ${action.start}`;
    case 'setEvictionMaxSize':
      return `SET EVICTION MAXSIZE ${action.size}`;
    case 'setEvictionFrequency':
      return `SET ${printEvictionFrequency(action.frequency)}`;
    case 'setListeners':
      return `SET ASYNCEVENTLISTENER (${commas(action.listeners, printName)})`;
  }
}
