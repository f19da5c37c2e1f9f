// A printed tree parses to the same tree, but for positions and the ordinals of literals. Parameters print as `$n`.
import { printCopy } from './printer/copy.js';
import { printDdl } from './printer/ddl.js';
import { printer } from './printer/query-printer.js';
import { commas, forceQuotes, printName, printType, quoteName, quoteString, words } from './printer/spelling.js';
import { printDataStatement } from './printer/write.js';
import type { Expression } from './tree/expression.js';
import type { Query } from './tree/query.js';
import type { TransactionModes } from './tree/session.js';
import type { Statement } from './tree/statement.js';

export { printType, quoteName, quoteString };

export function printExpression(expression: Expression): string {
  return printer.expression(expression);
}

export function printQuery(query: Query): string {
  return printer.query(query);
}

export function printStatement(statement: Statement): string {
  switch (statement.kind) {
    case 'empty':
      return '';
    case 'query':
    case 'insert':
    case 'update':
    case 'delete':
    case 'callProcedure':
      return printDataStatement(statement);
    case 'copy':
      return printCopy(statement);
    case 'explain': {
      const options = [...(statement.analyze ? ['analyze'] : []), ...statement.ignored.map(({ name }) => name)];
      return words(
        'EXPLAIN',
        options.length > 0 && `(${options.join(', ').toUpperCase()})`,
        printDataStatement(statement.statement),
      );
    }
    case 'begin':
      return words(statement.start ? 'START TRANSACTION' : 'BEGIN', printModes(statement.modes));
    case 'commit':
    case 'rollback':
      return statement.kind.toUpperCase();
    case 'savepoint':
      return `SAVEPOINT ${quoteName(statement.name)}`;
    case 'releaseSavepoint':
      return `RELEASE SAVEPOINT ${quoteName(statement.name)}`;
    case 'rollbackToSavepoint':
      return `ROLLBACK TO SAVEPOINT ${quoteName(statement.name)}`;
    case 'setTransaction':
      return words(
        'SET',
        statement.scope === 'session' && 'SESSION CHARACTERISTICS AS',
        'TRANSACTION',
        printModes(statement.modes) || 'NOT DEFERRABLE',
      );
    case 'set': {
      // Unquoted, a name such as `schema` would start one of the other forms of SET.
      const values = commas(statement.values, quoteString) || 'DEFAULT';
      return words('SET', statement.local && 'LOCAL', forceQuotes(statement.name), 'TO', values);
    }
    case 'reset':
    case 'show':
      return `${statement.kind.toUpperCase()} ${statement.name === undefined ? 'ALL' : quoteName(statement.name)}`;
    case 'prepare': {
      const types = commas(statement.parameterTypes, printType);
      return words(
        'PREPARE',
        quoteName(statement.name),
        types && `(${types})`,
        'AS',
        printDataStatement(statement.statement),
      );
    }
    case 'execute':
      return words(
        'EXECUTE',
        quoteName(statement.name),
        statement.args.length > 0 && `(${printer.expressions(statement.args)})`,
      );
    case 'deallocate':
      return `DEALLOCATE PREPARE ${statement.name === undefined ? 'ALL' : quoteName(statement.name)}`;
    case 'discardAll':
      return 'DISCARD ALL';
    case 'vacuum':
    case 'analyze':
      return words(statement.kind.toUpperCase(), commas(statement.tables, printName));
    default:
      return printDdl(statement);
  }
}

function printModes({ isolation, readOnly }: TransactionModes): string {
  return words(
    isolation && `ISOLATION LEVEL ${isolation.toUpperCase()}`,
    readOnly !== undefined && (readOnly ? 'READ ONLY' : 'READ WRITE'),
  );
}
