import type { Identifier } from '../../tree/node.js';
import type { Explain } from '../../tree/session.js';
import type { Parser } from '../parser.js';
import { parseSettingValue } from './settings.js';
import { parseQueryOrWrite } from './write.js';

const SWITCH_VALUES = new Map(Object.entries({ true: true, on: true, 1: true, false: false, off: false, 0: false }));

export function parseExplain(p: Parser): Explain {
  const { position } = p.advance();
  const hasList = p.at('(') && !p.atQueryStart(1) && p.peek().key !== '(';
  const switches = hasList ? p.parenthesizedList(parseOption).flat() : parseBareOptions(p);
  if (p.at('execute')) throw p.unsupported('EXPLAIN EXECUTE');
  const ignored = switches.filter(({ name }) => name !== 'analyze' && name !== 'analyse');
  return {
    kind: 'explain',
    position,
    analyze: ignored.length < switches.length,
    ignored,
    statement: parseQueryOrWrite(p),
  };
}

function parseBareOptions(p: Parser): Identifier[] {
  return ['analyze', 'analyse', 'verbose'].flatMap((name) => {
    const { position } = p;
    return p.accept(name) ? [{ kind: 'identifier', position, name }] : [];
  });
}

/** The option if it is switched on, and otherwise nothing. */
function parseOption(p: Parser): Identifier[] {
  const { position } = p;
  const name = p.expectOneOf(
    'analyze',
    'analyse',
    'verbose',
    'costs',
    'settings',
    'buffers',
    'wal',
    'timing',
    'summary',
    'format',
  );
  const valueToken = p.token;
  const value = name !== 'format' && (p.at(',') || p.at(')')) ? 'on' : parseSettingValue(p).toLowerCase();
  if (name === 'format') {
    if (value !== 'text') throw p.unsupported('an EXPLAIN format other than TEXT', position);
    return [];
  }
  const isOn = SWITCH_VALUES.get(value);
  if (isOn === undefined) throw p.mistake('expected ON or OFF', valueToken);
  return isOn ? [{ kind: 'identifier', position, name }] : [];
}
