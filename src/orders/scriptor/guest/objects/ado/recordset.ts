import type { SqlResult, WireScalar } from '../../../messages.js';
import { toText } from '../../values/convert.js';
import { parseDate } from '../../values/date-text.js';
import { Fault } from '../../values/fault.js';
import { ScriptObject } from '../../values/script-object.js';
import { typed, type Variant } from '../../values/variant.js';
import { VbArray } from '../../values/vb-array.js';
import { defineObject, stored } from '../define-object.js';
import { namedCollection } from './named-collection.js';
import { runSql } from './run-sql.js';

/** `ADODB.Recordset`, read-only. It is closed if the statement returned no rows by its nature, as an INSERT does. */
export function newRecordset(initial?: SqlResult): ScriptObject {
  let result = initial;
  let at = 0;
  const open = (): SqlResult => {
    if (!result?.columns.length) throw new Fault(3704);
    return result;
  };
  const currentRow = (): readonly WireScalar[] => {
    const row = open().rows[at];
    if (!row) throw new Fault(3021);
    return row;
  };
  const fields = (): ScriptObject => {
    const items = open().columns.map(({ name, type }, column) =>
      defineObject('Field', {
        properties: { Name: { get: () => name }, Value: { get: () => fieldValue(currentRow()[column], type) } },
        defaultMember: 'Value',
      }),
    );
    return namedCollection('Fields', items);
  };
  const moveTo = (row: number): void => {
    if (row < -1 || row > open().rows.length) throw new Fault(3021);
    at = row;
  };
  const Source = stored('');
  return defineObject('Recordset', {
    properties: {
      EOF: { get: () => at >= open().rows.length || open().rows.length === 0 },
      BOF: { get: () => at < 0 || open().rows.length === 0 },
      RecordCount: { get: () => typed('Long', open().rows.length) },
      State: { get: () => (result?.columns.length ? 1 : 0) },
      Fields: { get: fields },
      Source,
      ActiveConnection: stored(),
      CursorLocation: stored(3),
      CursorType: stored(3),
      LockType: stored(1),
    },
    methods: {
      Item: (args) => fields().get('Item', args),
      Open([source = Source.get()]) {
        at = 0;
        if (!(source instanceof ScriptObject && source.typeName === 'Command')) result = runSql(toText(source));
        else result = runSql(toText(source.get('CommandText', [])), parametersOf(source));
      },
      Close() {
        open();
        result = undefined;
      },
      MoveNext: () => moveTo(at + 1),
      MovePrevious: () => moveTo(at - 1),
      MoveFirst: () => moveTo(0),
      MoveLast: () => moveTo(Math.max(0, open().rows.length - 1)),
      GetRows() {
        currentRow();
        const { columns, rows } = open();
        const rest = rows.slice(at);
        at = rows.length;
        const values = rest.flatMap((row) => row.map((value, column) => fieldValue(value, columns[column].type)));
        return new VbArray(values, [columns.length, rest.length]);
      },
    },
    defaultMember: 'Item',
  });
}

function parametersOf(command: ScriptObject): VbArray {
  return new VbArray((command.get('Parameters', []) as ScriptObject).elements());
}

function fieldValue(value: WireScalar, type: string): Variant {
  return typeof value === 'string' && /^(date|timestamp)/i.test(type) ? (parseDate(value) ?? value) : value;
}
