import type { ResetOrShow, SetSetting, SetTransaction } from '../../tree/session.js';
import { parseLabel, parseName } from '../names.js';
import type { Parser } from '../parser.js';
import { parseDerbyIsolation, parseTransactionModes } from './transaction.js';

export function parseSet(p: Parser): SetSetting | SetTransaction {
  const { position } = p.advance();
  if (p.acceptPhrase('session', 'characteristics')) {
    p.expectPhrase('as', 'transaction');
    return { kind: 'setTransaction', position, scope: 'session', modes: parseTransactionModes(p) };
  }
  if (p.accept('isolation') || p.acceptPhrase('current', 'isolation')) return parseDerbyIsolation(p, position);
  const local = p.peek().key !== '.' && p.acceptOneOf('session', 'local') === 'local';
  if (p.accept('transaction')) {
    if (p.at('snapshot')) throw p.unsupported('SET TRANSACTION SNAPSHOT', position);
    return { kind: 'setTransaction', position, scope: 'transaction', modes: parseTransactionModes(p) };
  }
  if (p.at('role') || p.at('constraints')) throw p.unsupported(`SET ${p.token.key.toUpperCase()}`, position);
  if (p.at('authorization')) throw p.unsupported('SET SESSION AUTHORIZATION', position);
  const name = parseSetTarget(p);
  const isDefault = p.accept('default') || (name === 'timezone' && p.accept('local'));
  return { kind: 'set', position, name, local, values: isDefault ? [] : p.list(parseSettingValue) };
}

export function parseResetOrShow(p: Parser): ResetOrShow {
  const { position } = p;
  const kind = p.expectOneOf('reset', 'show');
  if (p.accept('all')) return { kind, position };
  if (p.acceptPhrase('time', 'zone')) return { kind, position, name: 'timezone' };
  if (p.acceptPhrase('transaction', 'isolation', 'level')) return { kind, position, name: 'transaction_isolation' };
  if (p.acceptPhrase('session', 'authorization')) return { kind, position, name: 'session_authorization' };
  return { kind, position, name: parseSettingName(p) };
}

/** The setting's name, and the TO or = after it. */
function parseSetTarget(p: Parser): string {
  if (p.acceptPhrase('time', 'zone')) {
    if (p.at('interval')) throw p.unsupported('a time zone given as an interval');
    return 'timezone';
  }
  if (p.accept('names')) return 'client_encoding';
  if (p.accept('schema') || p.acceptPhrase('current', 'schema') || p.acceptPhrase('current', 'sqlid')) {
    p.acceptOneOf('=', 'to');
    return 'search_path';
  }
  const name = parseSettingName(p);
  p.expectOneOf('to', '=');
  return name;
}

function parseSettingName(p: Parser): string {
  const first = parseName(p, 'the name of a setting');
  return (p.accept('.') ? `${first}.${parseLabel(p, 'the name of a setting')}` : first).toLowerCase();
}

/** A word, a string or a signed number, as text. */
export function parseSettingValue(p: Parser): string {
  const sign = p.acceptOneOf('-', '+');
  if (p.token.type === 'number') return (sign === '-' ? sign : '') + p.advance().text;
  if (sign !== undefined) throw p.unexpected('a number');
  if (p.token.type === 'string' || p.at('on') || p.at('true') || p.at('false')) return p.advance().text;
  return parseName(p, 'a value');
}
