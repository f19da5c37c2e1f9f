import { toTextOrEmpty } from '../values/convert.js';
import { createObject } from './create-object.js';
import { defineObject } from './define-object.js';

const ENTITIES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&#39;',
};

/** The parts of ASP's `Server` that need no web server. */
export const SERVER = defineObject('Server', {
  methods: {
    CreateObject: ([name]) => createObject(name),
    HTMLEncode: ([text]) => toTextOrEmpty(text).replace(/[&<>"']/g, (character) => ENTITIES[character]),
    URLEncode: ([text]) =>
      encodeURIComponent(toTextOrEmpty(text))
        .replace(/[!'()*]/g, (character) => `%${character.charCodeAt(0).toString(16).toUpperCase()}`)
        .replaceAll('%20', '+'),
  },
});
