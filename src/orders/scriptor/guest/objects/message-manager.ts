import { askHost } from '../host-link.js';
import { toScalar, toText, toTextOrEmpty } from '../values/convert.js';
import type { ScriptObject } from '../values/script-object.js';
import type { Variant } from '../values/variant.js';
import { defineObject, stored } from './define-object.js';

/** The site's messages. Those that a script adds are its own, and last until it ends. */
export function newMessageManager(): ScriptObject {
  const added = new Map<string, Variant>();
  const defaultLanguage = stored();
  const languageOf = (language: Variant): string => toTextOrEmpty(language ?? defaultLanguage.get());
  const keyOf = (key: Variant, language: string): string => JSON.stringify([toText(key), language]).toLowerCase();
  return defineObject('MessageManager', {
    properties: { DefaultLanguage: defaultLanguage },
    methods: {
      // A message of any language can be added, so there is nothing to prepare.
      AddLanguage: () => {},
      AddMessage: ([key, message, language]) => void added.set(keyOf(key, languageOf(language)), toScalar(message)),
      GetMessage: ([key, language]) =>
        added.get(keyOf(key, languageOf(language))) ??
        askHost('message', toText(key), languageOf(language)) ??
        added.get(keyOf(key, '')) ??
        null,
    },
  });
}
