import { askHost } from '../host-link.js';
import { toText, toWireScalar } from '../values/convert.js';
import { fault } from '../values/fault.js';
import type { Variant } from '../values/variant.js';
import { runSql } from './ado/run-sql.js';
import { defineObject } from './define-object.js';
import { type DictionaryMethod, ScriptDictionary } from './dictionary.js';
import { ScriptList } from './list.js';
import { sendMail } from './mail.js';
import { newMessageManager } from './message-manager.js';

const DATA_FUNCTIONS = [
  'Money',
  'Number',
  'Date',
  'DateTime',
  'ConvertMoneyStringToNumber',
  'ConvertNumberString',
  'ConvertDateString',
  'CleanString',
];

class ReadOnlyDictionary extends ScriptDictionary {
  protected override checkWritable(key: string): void {
    throw fault(450, `the ${this.typeName} is read-only, so ${key} cannot be changed`);
  }
}

class ScriptQueryMap extends ReadOnlyDictionary {
  override readonly typeName = 'QueryMap';

  protected override valueAt(name: string): Variant {
    const sql = askHost('namedQuery', name);
    return sql === null ? null : defineObject('Query', { properties: { SQLCommand: { get: () => sql } } });
  }
}

const QUERY_MAP = new ScriptQueryMap();

const SERVICES = new Map([
  ['messagemanager', newMessageManager()],
  ['querymap', QUERY_MAP],
  [
    'datafunctions',
    defineObject('DataFunctions', {
      methods: Object.fromEntries(
        DATA_FUNCTIONS.map((name) => [
          name,
          (args: readonly Variant[]) => askHost('dataFunction', name, ...args.map((arg) => toWireScalar(arg))),
        ]),
      ),
    }),
  ],
]);

/** The context. Its keys are read-only, but a list or dictionary under one can be changed. */
export class ScriptContext extends ReadOnlyDictionary {
  override readonly typeName = 'context';

  /** The name of a query is a key too. */
  protected override valueAt(key: string): Variant {
    return SERVICES.get(key.toLowerCase()) ?? (this.has(key) ? super.valueAt(key) : QUERY_MAP.get('', [key]));
  }

  protected override method(name: string, hasArguments: boolean): DictionaryMethod | undefined {
    if (name === 'query') return query;
    return name === 'sendmail' ? ([mail]) => sendMail(mail) : super.method(name, hasArguments);
  }
}

/** The rows as a list of dictionaries; or, for a statement that returns none, the number written. */
function query([sql, values]: readonly Variant[]): Variant {
  const { columns, rows, rowCount } = runSql(toText(sql), values);
  if (columns.length === 0) return rowCount;
  const dictionaries = rows.map((row) => {
    const dictionary = new ScriptDictionary();
    for (const [at, { name }] of columns.entries()) dictionary.store(name, row[at]);
    return dictionary;
  });
  return new ScriptList(dictionaries);
}
