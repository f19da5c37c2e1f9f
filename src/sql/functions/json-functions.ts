import { SqlError } from '../sql-error.js';
import { INTEGER, JSON_TYPE, type SqlType, TEXT } from '../types/sql-type.js';
import { jsonChildren } from '../types/strings/json-text.js';
import { checkText } from '../types/strings/utf8.js';
import type { Value } from '../types/value.js';
import type { ValueContext } from '../types/value-context.js';
import { toJson, toJsonKey } from './json-output.js';
import {
  type Definition,
  define,
  type Generic,
  knownType,
  type Overload,
  overload,
  READS_CONTEXT,
} from './overload.js';
import { fallback } from './overload-table.js';
import { joinText } from './strings/concatenation.js';

type Json = string | null;

const KINDS: ReadonlyMap<string, string> = new Map(
  Object.entries({ '{': 'object', '[': 'array', '"': 'string', t: 'boolean', f: 'boolean', n: 'null' }),
);
const TEXT_ARRAY: SqlType = { kind: 'array', element: TEXT };

function kindOf(json: string): string {
  return KINDS.get(json.trimStart()[0]) ?? 'number';
}

/** Of two members with one key, the last counts. */
function member(json: string, key: string): Json {
  if (kindOf(json) !== 'object') return null;
  return jsonChildren(json).findLast((child) => JSON.parse(child.key) === key)?.value ?? null;
}

/** From 0, or from the end if negative. */
function element(json: string, index: number): Json {
  return kindOf(json) === 'array' ? (jsonChildren(json).at(index)?.value ?? null) : null;
}

function atPath(json: string, path: readonly (string | null)[]): Json {
  let found: Json = json.trim();
  for (const step of path) {
    if (found === null || step === null) return null;
    found = kindOf(found) === 'array' && /^[+-]?\d+$/.test(step) ? element(found, Number(step)) : member(found, step);
  }
  return found;
}

function asText(json: Json): string | null {
  if (json === null || json === 'null') return null;
  return json.startsWith('"') ? checkText(JSON.parse(json)) : json;
}

function arrayLength(json: string): number {
  const kind = kindOf(json);
  if (kind === 'array') return jsonChildren(json).length;
  throw new SqlError('22023', `cannot get array length of a ${kind === 'object' ? 'non-array' : 'scalar'}`);
}

function builder(argumentTypes: readonly SqlType[], isObject: boolean): Overload {
  const types = argumentTypes.map(knownType);
  const call = (context: ValueContext, ...values: Value[]): string => {
    if (isObject && values.length % 2 !== 0) {
      throw new SqlError('22023', 'argument list must have even number of elements');
    }
    const pieces = values.map((value, i) => {
      if (isObject && i % 2 === 0) return `${i > 0 ? ', ' : ''}${toJsonKey(value, types[i], context)} : `;
      return (i > 0 && !isObject ? ', ' : '') + toJson(value, types[i], context);
    });
    return isObject ? `{${joinText(pieces, '')}}` : `[${joinText(pieces, '')}]`;
  };
  return overload(types, JSON_TYPE, call, { ...READS_CONTEXT, strict: false });
}

function converter(argumentTypes: readonly SqlType[]): Overload | undefined {
  if (argumentTypes.length !== 1) return undefined;
  const type = knownType(argumentTypes[0]);
  return overload([type], JSON_TYPE, (context: ValueContext, v: Value) => toJson(v, type, context), READS_CONTEXT);
}

function pathFunction(resultType: SqlType, finish: (json: Json) => Value): Generic<Overload> {
  const call = (json: string, ...path: string[]): Value => finish(atPath(json, path));
  return (types) => {
    const form = overload([JSON_TYPE, ...types.slice(1).map(() => TEXT)], resultType, call);
    return types.length < 2 ? undefined : fallback(form)(types);
  };
}

export const JSON_OPERATORS: readonly Definition[] = [
  define('->', [JSON_TYPE, TEXT], JSON_TYPE, member),
  define('->', [JSON_TYPE, INTEGER], JSON_TYPE, element),
  define('#>', [JSON_TYPE, TEXT_ARRAY], JSON_TYPE, atPath),
  define('->>', [JSON_TYPE, TEXT], TEXT, (json: string, key: string) => asText(member(json, key))),
  define('->>', [JSON_TYPE, INTEGER], TEXT, (json: string, index: number) => asText(element(json, index))),
  define('#>>', [JSON_TYPE, TEXT_ARRAY], TEXT, (json: string, path: string[]) => asText(atPath(json, path))),
];

export const JSON_FUNCTIONS: readonly Definition[] = [
  define('json_typeof', [JSON_TYPE], TEXT, kindOf),
  define('json_array_length', [JSON_TYPE], INTEGER, arrayLength),
  ['json_extract_path', pathFunction(JSON_TYPE, (json) => json)],
  ['json_extract_path_text', pathFunction(TEXT, asText)],
  ['json_build_array', (types) => builder(types, false)],
  ['json_build_object', (types) => builder(types, true)],
  ['to_json', converter],
  ['array_to_json', (types) => (types[0]?.kind === 'array' ? converter(types) : undefined)],
];
