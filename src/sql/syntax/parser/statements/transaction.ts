import type { IsolationLevel, SetTransaction, TransactionModes, TransactionStatement } from '../../tree/session.js';
import { parseName } from '../names.js';
import type { Parser } from '../parser.js';

const LEVELS: Record<IsolationLevel, IsolationLevel> = {
  'read uncommitted': 'read uncommitted',
  'read committed': 'read committed',
  'repeatable read': 'repeatable read',
  serializable: 'serializable',
};

/** Derby's abbreviations are DB2's, where RR is the strictest level. */
const DERBY_LEVELS: Record<string, IsolationLevel> = {
  ...LEVELS,
  ur: 'read uncommitted',
  'dirty read': 'read uncommitted',
  cs: 'read committed',
  'cursor stability': 'read committed',
  reset: 'read committed',
  rs: 'repeatable read',
  rr: 'serializable',
};

/** BEGIN or START TRANSACTION. */
export function parseBegin(p: Parser): TransactionStatement {
  const { key, position } = p.advance();
  const start = key === 'start';
  if (start) p.expect('transaction');
  else p.acceptOneOf('work', 'transaction');
  return { kind: 'begin', position, start, modes: p.atStatementEnd() ? {} : parseTransactionModes(p) };
}

/** One or more. DEFERRABLE is read and dropped: it asks to wait so as never to fail, and no reader here fails. */
export function parseTransactionModes(p: Parser): TransactionModes {
  let isolation: IsolationLevel | undefined;
  let readOnly: boolean | undefined;
  do {
    const mode = p.choose({
      'isolation level': 'isolation',
      'read only': true,
      'read write': false,
      deferrable: undefined,
      'not deferrable': undefined,
    } as const);
    if (mode === 'isolation') isolation = p.choose(LEVELS);
    else readOnly = mode ?? readOnly;
  } while (p.accept(',') || !p.atStatementEnd());
  return { isolation, readOnly };
}

/** What follows Derby's SET [CURRENT] ISOLATION. */
export function parseDerbyIsolation(p: Parser, position: number): SetTransaction {
  p.acceptOneOf('=', 'to');
  return { kind: 'setTransaction', position, scope: 'session', modes: { isolation: p.choose(DERBY_LEVELS) } };
}

/** COMMIT, END, ROLLBACK or ABORT. */
export function parseTransactionEnd(p: Parser): TransactionStatement {
  const { key, position } = p.advance();
  if (p.at('prepared')) throw p.unsupported(`${key.toUpperCase()} PREPARED`, position);
  p.acceptOneOf('work', 'transaction');
  if (key === 'rollback' && p.accept('to'))
    return { kind: 'rollbackToSavepoint', position, name: parseSavepointName(p) };
  if (p.atPhrase('and', 'chain')) throw p.unsupported('AND CHAIN');
  p.acceptPhrase('and', 'no', 'chain');
  return { kind: key === 'commit' || key === 'end' ? 'commit' : 'rollback', position };
}

export function parseSavepoint(p: Parser): TransactionStatement {
  const { position } = p.advance();
  const name = parseName(p, 'a savepoint name');
  // Derby demands these words.
  p.acceptPhrase('on', 'rollback', 'retain', 'cursors');
  return { kind: 'savepoint', position, name };
}

export function parseRelease(p: Parser): TransactionStatement {
  const { position } = p.advance();
  p.accept('to');
  return { kind: 'releaseSavepoint', position, name: parseSavepointName(p) };
}

function parseSavepointName(p: Parser): string {
  p.accept('savepoint');
  return parseName(p, 'a savepoint name');
}
