import type { Call } from '../../tree/session.js';
import { parseArguments } from '../expressions/parentheses.js';
import { parseQualifiedName } from '../names.js';
import type { Parser } from '../parser.js';

/** CALL, or JDBC's `{call …}`, where a procedure without arguments needs no parentheses. */
export function parseCall(p: Parser): Call {
  const { position } = p;
  const isEscape = p.accept('{');
  if (p.token.type === 'parameter') throw p.unsupported('{? = call …}', position);
  p.expect('call');
  const name = parseQualifiedName(p, 'a procedure name');
  const args = isEscape && p.at('}') ? [] : parseArguments(p);
  if (p.at('on') || p.atPhrase('with', 'result')) throw p.unsupported('a CALL that chooses its members or processor');
  if (isEscape) p.expect('}');
  return { kind: 'callProcedure', position, name, args };
}
