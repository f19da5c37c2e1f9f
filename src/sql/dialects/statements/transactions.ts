import { parseName } from '../../syntax/parser/names.js';
import type { DialectParser } from '../grammar/dialect-parser.js';
import type { Outcome, Reader } from './reader.js';

function acceptTransactionWord(p: DialectParser): boolean {
  return p.acceptOneOf('transaction', 'tran', 'work') !== undefined;
}

export function translateBegin({ p, state }: Reader): Outcome {
  const { key, position } = p.advance();
  const locking = p.acceptOneOf('deferred', 'immediate', 'exclusive');
  if (locking !== undefined && locking !== 'deferred') p.warnings.ignore(locking);
  if (!acceptTransactionWord(p) && p.dialect === 'transactsql') throw p.unsupported('BEGIN … END', position);
  const isolation = p.acceptPhrase('with', 'consistent', 'snapshot') ? 'repeatable read' : undefined;
  const readOnly = p.accept('read') ? p.expectOneOf('only', 'write') === 'only' : undefined;
  const effect = state.nameTransaction(p.atName() ? p.advance().text : undefined);
  return { statements: [{ kind: 'begin', position, start: key === 'start', modes: { isolation, readOnly } }], effect };
}

/** Transact-SQL's COMMIT, ROLLBACK and SAVE, which may name the transaction or a savepoint. */
export function translateNamedEnd({ p, state }: Reader): Outcome {
  const { key, position } = p.advance();
  acceptTransactionWord(p);
  const name = key === 'save' || p.atName() ? parseName(p, 'a name') : undefined;
  if (key === 'commit' || name === undefined) return { statements: [{ kind: key as 'commit' | 'rollback', position }] };
  const namesTransaction = name === state.transactionName;
  if (key === 'rollback') {
    return {
      statements: [namesTransaction ? { kind: key, position } : { kind: 'rollbackToSavepoint', position, name }],
    };
  }
  // A savepoint hides a transaction of its name.
  const effect = namesTransaction ? state.nameTransaction(undefined) : undefined;
  return { statements: [{ kind: 'savepoint', position, name }], effect };
}

export function atSetTransaction(p: DialectParser): boolean {
  return p.atPhrase('set', 'transaction') || p.atPhrase('set', 'session', 'transaction');
}

/** In the dialects it comes before a transaction begins, so it sets the connection's default. */
export function translateSetTransaction({ p }: Reader): Outcome {
  const { position } = p.advance();
  if (!p.accept('session') && p.dialect === 'mysql')
    p.warnings.add('SET TRANSACTION lasts for the connection in gridd');
  p.expect('transaction');
  const readOnly = p.accept('read') ? p.expectOneOf('only', 'write') === 'only' : undefined;
  const isolation = p.acceptPhrase('isolation', 'level') ? p.choose(ISOLATION_LEVELS) : undefined;
  return { statements: [{ kind: 'setTransaction', position, scope: 'session', modes: { isolation, readOnly } }] };
}

const ISOLATION_LEVELS = {
  'read uncommitted': 'read uncommitted',
  'read committed': 'read committed',
  'repeatable read': 'repeatable read',
  snapshot: 'repeatable read',
  serializable: 'serializable',
} as const;
