import { askHost } from '../host-link.js';
import { toBoolean, toLong, toTextOrEmpty } from '../values/convert.js';
import { fault } from '../values/fault.js';
import type { ScriptObject } from '../values/script-object.js';
import type { Variant } from '../values/variant.js';
import { defineObject, stored } from './define-object.js';
import { ScriptDictionary } from './dictionary.js';

const HTML_FORMAT = 0;

function send(headers: readonly Variant[], body: Variant, isHtml: boolean): undefined {
  askHost('mail', ...[...headers, body].map(toTextOrEmpty), isHtml);
}

function headerProperties(): Record<'From' | 'To' | 'Cc' | 'Bcc' | 'Subject', ReturnType<typeof stored>> {
  return { From: stored(''), To: stored(''), Cc: stored(''), Bcc: stored(''), Subject: stored('') };
}

/** `context.sendMail({ from, to, cc, bcc, subject, body, html })`. */
export function sendMail(mail: Variant): undefined {
  if (!(mail instanceof ScriptDictionary)) throw fault(13, 'sendMail takes an object with to, subject and body');
  const headers = Object.keys(headerProperties()).map((name) => mail.get(name, []));
  send(headers, mail.get('body', []), toBoolean(mail.get('html', []) ?? false));
}

/** `CDONTS.NewMail`. The body decides the MIME structure, so `MailFormat` is only held. */
export function newMail(): ScriptObject {
  const headers = headerProperties();
  const [Body, BodyFormat] = [stored(''), stored(1)];
  return defineObject('NewMail', {
    properties: { ...headers, Body, BodyFormat, MailFormat: stored(1), Importance: stored(1) },
    methods: {
      Send(args) {
        for (const [at, property] of [headers.From, headers.To, headers.Subject, Body].entries()) {
          if (args[at] !== undefined) property.put(args[at]);
        }
        const values = Object.values(headers).map((header) => header.get());
        send(values, Body.get(), toLong(BodyFormat.get()) === HTML_FORMAT);
      },
    },
  });
}

/** `CDO.Message`. */
export function newMessage(): ScriptObject {
  const headers = headerProperties();
  const [TextBody, HTMLBody] = [stored(''), stored('')];
  return defineObject('Message', {
    properties: { ...headers, TextBody, HTMLBody },
    methods: {
      Send() {
        const values = Object.values(headers).map((header) => header.get());
        send(values, HTMLBody.get() || TextBody.get(), Boolean(HTMLBody.get()));
      },
    },
  });
}
