import type { Query } from '../tree/query.js';
import type { Call } from '../tree/session.js';
import type { Assignment, Insert, OnConflict, WriteStatement } from '../tree/write.js';
import { printer } from './query-printer.js';
import { listAfter, nameList, printName, quoteName, words } from './spelling.js';

/** The statements that read or change rows, which other statements can hold. */
export function printDataStatement(statement: Query | WriteStatement | Call): string {
  if (statement.kind === 'query') return printer.query(statement);
  if (statement.kind === 'callProcedure')
    return `CALL ${printName(statement.name)}(${printer.expressions(statement.args)})`;
  return words(
    printer.with(statement.with),
    printWrite(statement),
    printer.selectItems('RETURNING', statement.returning),
  );
}

function printWrite(write: WriteStatement): string {
  const target = words(printName(write.table), write.alias !== undefined && `AS ${quoteName(write.alias)}`);
  if (write.kind === 'insert') return printInsert(write, target);
  const where = printer.clause('WHERE', write.where);
  if (write.kind === 'delete') return words('DELETE FROM', target, printer.fromItems('USING', write.from), where);
  return words('UPDATE', target, printAssignments(write.assignments), printer.fromItems('FROM', write.from), where);
}

function printInsert({ put, columns, overriding, source, onConflict }: Insert, target: string): string {
  return words(
    put ? 'PUT INTO' : 'INSERT INTO',
    target,
    nameList(columns),
    overriding && `OVERRIDING ${overriding.toUpperCase()} VALUE`,
    source === undefined ? 'DEFAULT VALUES' : printer.query(source),
    onConflict && printOnConflict(onConflict),
  );
}

function printOnConflict({ columns, constraint, update }: OnConflict): string {
  return words(
    'ON CONFLICT',
    update !== undefined && constraint === undefined && columns.length === 0 && 'ANY',
    nameList(columns),
    constraint && `ON CONSTRAINT ${printName(constraint)}`,
    update === undefined ? 'DO NOTHING' : `DO UPDATE ${printAssignments(update.assignments)}`,
    printer.clause('WHERE', update?.where),
  );
}

function printAssignments(assignments: readonly Assignment[]): string {
  return listAfter('SET', assignments, ({ column, value }) => `${printName(column)} = ${printer.expression(value)}`);
}
