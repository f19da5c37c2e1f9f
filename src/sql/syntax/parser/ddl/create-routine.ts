import { SqlError } from '../../../sql-error.js';
import type { SqlType } from '../../../types/sql-type.js';
import type { Identifier } from '../../tree/node.js';
import type { CreateRoutine, RoutineParameter } from '../../tree/schema-object.js';
import { parseInteger, parseString } from '../constants.js';
import { continuesType, parseType } from '../data-type.js';
import { parseLabel, parseQualifiedName } from '../names.js';
import type { Parser } from '../parser.js';

type Characteristic = 'language' | 'external name' | 'parameter style' | 'null handling' | 'sql access' | 'ignored';

/** The first words of everything that can follow a routine's signature, in any order. */
const CHARACTERISTICS: Record<string, Characteristic> = {
  language: 'language',
  'external name': 'external name',
  'parameter style java': 'parameter style',
  'no sql': 'sql access',
  'returns null on null input': 'null handling',
  strict: 'null handling',
  'called on null input': 'null handling',
  'contains sql': 'ignored',
  'reads sql data': 'ignored',
  'modifies sql data': 'ignored',
  'dynamic result sets': 'ignored',
  deterministic: 'ignored',
  'not deterministic': 'ignored',
  immutable: 'ignored',
  stable: 'ignored',
  volatile: 'ignored',
};

const PHRASES = Object.fromEntries(Object.keys(CHARACTERISTICS).map((phrase) => [phrase, phrase]));

/** Words that follow a type's first word, and so show that the word before them is not a parameter's name. */
const TYPE_SUFFIXES = new Set(['with', 'without', 'for', 'array']);

/** From the routine's name. */
export function parseCreateRoutine(
  p: Parser,
  head: Pick<CreateRoutine, 'kind' | 'position' | 'ifNotExists' | 'orReplace'>,
): CreateRoutine {
  const isFunction = head.kind === 'createFunction';
  const name = parseQualifiedName(p, isFunction ? 'a function name' : 'a procedure name');
  const parameters = p.possiblyEmptyList(parseRoutineParameter);
  const output = parameters.find(({ mode }) => mode !== 'in');
  if (isFunction && output !== undefined) throw p.unsupported('an output parameter of a function', output.position);
  const returns = isFunction ? parseReturns(p) : undefined;
  return { ...head, name, parameters, returns, ...parseCharacteristics(p) };
}

export function parseRoutineParameter(p: Parser): RoutineParameter {
  const { position } = p;
  const mode = p.acceptOneOf('in', 'out', 'inout') ?? 'in';
  const next = p.peek();
  const isNamed =
    p.atName() &&
    (next.type === 'word' || next.type === 'quotedName') &&
    !TYPE_SUFFIXES.has(next.key) &&
    !continuesType(p.token.key, next.key);
  const name = isNamed ? p.advance().text : undefined;
  return { kind: 'routineParameter', position, name, mode, type: parseType(p) };
}

function parseReturns(p: Parser): SqlType {
  p.expect('returns');
  if (['table', 'setof', 'trigger', 'void'].includes(p.token.key)) {
    throw p.unsupported(`RETURNS ${p.token.key.toUpperCase()}`);
  }
  return parseType(p);
}

function parseCharacteristics(p: Parser): Pick<CreateRoutine, 'externalName' | 'returnsNullOnNullInput' | 'ignored'> {
  const seen = new Set<Characteristic>();
  const ignored: Identifier[] = [];
  let externalName: string | undefined;
  let returnsNullOnNullInput = false;
  while (!p.atStatementEnd()) {
    const start = p.token;
    if (p.at('as') || p.at('return') || p.at('begin')) throw p.unsupported('a routine whose body is not in a module');
    const phrase = p.choose(PHRASES);
    const characteristic = CHARACTERISTICS[phrase];
    if (characteristic === 'ignored') ignored.push({ kind: 'identifier', position: start.position, name: phrase });
    else if (seen.has(characteristic)) throw p.mistake(`the ${characteristic} is given twice`, start);
    seen.add(characteristic);
    if (characteristic === 'language') parseLanguage(p);
    if (characteristic === 'external name') externalName = parseString(p, 'the module and its export');
    if (characteristic === 'null handling') returnsNullOnNullInput = start.key !== 'called';
    if (phrase === 'dynamic result sets') parseInteger(p, 'DYNAMIC RESULT SETS', 0);
  }
  if (!seen.has('language')) throw new SqlError('42P13', 'no language specified', { position: p.position });
  if (externalName === undefined) throw p.unexpected("EXTERNAL NAME 'module.export'");
  return { externalName, returnsNullOnNullInput, ignored };
}

function parseLanguage(p: Parser): void {
  const { position } = p;
  const language = parseLabel(p, 'JAVASCRIPT or JAVA');
  if (language !== 'javascript' && language !== 'java') throw p.unsupported(`language "${language}"`, position);
}
