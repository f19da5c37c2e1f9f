import { foldCase } from '../../syntax/lexer/lexer.js';
import type { Statement } from '../../syntax/tree/statement.js';
import { continueFrom } from './alter.js';
import type { Outcome, Reader } from './reader.js';

/** A dump's writes to SQLite's own tables: its counters are kept, and its statistics are not. */
export function translateOwnTableWrite({ p }: Reader, statement: Statement): Outcome | undefined {
  if (
    (statement.kind !== 'insert' && statement.kind !== 'delete') ||
    !/^sqlite_(sequence|stat\d)$/.test(statement.table.name)
  ) {
    return undefined;
  }
  const command = statement.kind.toUpperCase();
  const body =
    statement.kind === 'insert' && statement.table.name === 'sqlite_sequence' ? statement.source?.body : undefined;
  if (body?.kind !== 'values') {
    p.warnings.ignore(`${command} on ${statement.table.name}`);
    return { statements: [], command };
  }
  const statements = body.rows.flatMap(([name, last]) => {
    if (name.kind !== 'string' || last?.kind !== 'number' || /\D/.test(last.text)) {
      throw p.unsupported('a row of sqlite_sequence other than a name and a whole number', name.position);
    }
    const table = { ...statement.table, name: foldCase(name.text) };
    return continueFrom(table, p.context.schema.table(table), BigInt(last.text) + 1n);
  });
  return { statements, command };
}
