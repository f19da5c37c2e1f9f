import { toText } from '../values/convert.js';
import { fault } from '../values/fault.js';
import type { ScriptObject } from '../values/script-object.js';
import type { Variant } from '../values/variant.js';
import { newCommand } from './ado/command.js';
import { newConnection } from './ado/connection.js';
import { newRecordset } from './ado/recordset.js';
import { ScriptDictionary } from './dictionary.js';
import { ScriptList } from './list.js';
import { newMail, newMessage } from './mail.js';
import { newMessageManager } from './message-manager.js';
import { ScriptOrderForm } from './order-form.js';
import { newRegExp } from './reg-exp.js';
import { newScriptingDictionary } from './scripting-dictionary.js';

const CLASSES: Readonly<Record<string, () => ScriptObject>> = {
  'Commerce.Dictionary': () => new ScriptDictionary(),
  'Commerce.SimpleList': () => new ScriptList(),
  'Commerce.OrderForm': () => new ScriptOrderForm(),
  'Commerce.MessageManager': newMessageManager,
  'Scripting.Dictionary': newScriptingDictionary,
  'VBScript.RegExp': newRegExp,
  'CDONTS.NewMail': newMail,
  'CDO.Message': newMessage,
  'ADODB.Connection': newConnection,
  'ADODB.Command': newCommand,
  'ADODB.Recordset': () => newRecordset(),
};

/** A name may end in a version, as in `Commerce.Dictionary.1`. */
export function createObject(name: Variant): ScriptObject {
  const sought = toText(name).replace(/(\.\d+)+$/, '');
  const known = Object.keys(CLASSES).find((key) => key.toLowerCase() === sought.toLowerCase());
  if (!known) throw fault(429, `${toText(name)} is not one of ${Object.keys(CLASSES).join(', ')}`);
  return CLASSES[known]();
}
