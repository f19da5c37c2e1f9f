import { toBoolean, toText } from '../values/convert.js';
import { fault } from '../values/fault.js';
import type { ScriptObject } from '../values/script-object.js';
import { defineObject, stored } from './define-object.js';
import { ScriptList } from './list.js';

/** VBScript's `RegExp`, whose patterns are JavaScript's. */
export function newRegExp(): ScriptObject {
  const properties = {
    Pattern: stored(''),
    Global: stored(false),
    IgnoreCase: stored(false),
    Multiline: stored(false),
  };
  const compile = (): RegExp => {
    const flags = { g: properties.Global, i: properties.IgnoreCase, m: properties.Multiline };
    const set = Object.entries(flags).flatMap(([flag, property]) => (toBoolean(property.get()) ? flag : []));
    try {
      return new RegExp(toText(properties.Pattern.get()), set.join(''));
    } catch (error) {
      throw error instanceof SyntaxError ? fault(5017, error.message) : error;
    }
  };
  return defineObject('RegExp', {
    properties,
    methods: {
      Test: ([text]) => compile().test(toText(text)),
      Replace: ([text, replacement]) => toText(text).replace(compile(), toText(replacement)),
      Execute([text]) {
        const pattern = compile();
        const matches = pattern.global ? [...toText(text).matchAll(pattern)] : [pattern.exec(toText(text))];
        return new ScriptList(matches.filter((match) => match !== null).map(matchObject));
      },
    },
  });
}

function matchObject(match: RegExpExecArray): ScriptObject {
  return defineObject('Match', {
    properties: {
      Value: { get: () => match[0] },
      FirstIndex: { get: () => match.index },
      Length: { get: () => match[0].length },
      SubMatches: { get: () => new ScriptList(match.slice(1)) },
    },
    defaultMember: 'Value',
  });
}
