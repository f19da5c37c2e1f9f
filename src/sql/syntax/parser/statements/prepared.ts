import type { Deallocate, Execute, Prepare } from '../../tree/session.js';
import { parseType } from '../data-type.js';
import { parseArguments } from '../expressions/parentheses.js';
import { parseName } from '../names.js';
import { ParameterList } from '../parameter-list.js';
import type { Parser } from '../parser.js';
import { parseQueryOrWrite } from './write.js';

const NAME = 'the name of a prepared statement';

export function parsePrepare(p: Parser): Prepare {
  const { position } = p.advance();
  if (p.at('transaction') && p.peek().type === 'string') throw p.unsupported('PREPARE TRANSACTION', position);
  const name = parseName(p, NAME);
  const parameterTypes = p.at('(') ? p.parenthesizedList(parseType) : [];
  p.expect('as');
  const statement = parseQueryOrWrite(p);
  const parameterCount = Math.max(p.parameters.names.length, parameterTypes.length);
  p.parameters = new ParameterList();
  return { kind: 'prepare', position, name, parameterTypes, parameterCount, statement };
}

export function parseExecute(p: Parser): Execute {
  const { position } = p.advance();
  return { kind: 'execute', position, name: parseName(p, NAME), args: p.at('(') ? parseArguments(p) : [] };
}

export function parseDeallocate(p: Parser): Deallocate {
  const { position } = p.advance();
  p.accept('prepare');
  return { kind: 'deallocate', position, name: p.accept('all') ? undefined : parseName(p, NAME) };
}
