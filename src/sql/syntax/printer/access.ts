import type { AccessStatement, Grant, UserOptions } from '../tree/access.js';
import { commas, printName, quoteName, quoteString, words } from './spelling.js';

const OBJECT_WORDS = { relation: 'TABLE', routine: 'ROUTINE', schema: 'SCHEMA' };

function printUserOptions({ password, admin }: UserOptions): string {
  return words(
    password !== undefined && `PASSWORD ${quoteString(password)}`,
    admin !== undefined && (admin ? 'ADMIN' : 'NO ADMIN'),
  );
}

function printGrant({ kind, privileges, object, all, names, grantees }: Grant): string {
  return words(
    kind.toUpperCase(),
    privileges.join(', ').toUpperCase() || 'ALL',
    'ON',
    all === undefined ? OBJECT_WORDS[object] : `ALL ${all.toUpperCase()} IN SCHEMA`,
    commas(names, printName),
    kind === 'grant' ? 'TO' : 'FROM',
    commas(grantees, ({ name }) => quoteName(name)),
  );
}

export function printAccessStatement(statement: AccessStatement): string {
  switch (statement.kind) {
    case 'createUser': {
      const { ifNotExists, name } = statement;
      return words('CREATE USER', ifNotExists && 'IF NOT EXISTS', quoteName(name.name), printUserOptions(statement));
    }
    case 'alterUser': {
      const { name } = statement;
      return words(
        'ALTER USER',
        name === undefined ? 'CURRENT_USER' : quoteName(name.name),
        printUserOptions(statement),
      );
    }
    case 'dropUser':
      return words(
        'DROP USER',
        statement.ifExists && 'IF EXISTS',
        commas(statement.names, ({ name }) => quoteName(name)),
      );
    default:
      return printGrant(statement);
  }
}
