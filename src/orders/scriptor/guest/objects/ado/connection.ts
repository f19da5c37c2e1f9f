import { askHost } from '../../host-link.js';
import { toText } from '../../values/convert.js';
import { Fault } from '../../values/fault.js';
import type { ScriptObject } from '../../values/script-object.js';
import { typed } from '../../values/variant.js';
import { defineObject, stored } from '../define-object.js';
import { newRecordset } from './recordset.js';
import { runSql } from './run-sql.js';

/** `ADODB.Connection`. Whatever string opens it, it is the run's own connection to the grid, under the run's limits. */
export function newConnection(): ScriptObject {
  let isOpen = false;
  const checkOpen = (): void => {
    if (!isOpen) throw new Fault(3704);
  };
  const transaction = (step: 'begin' | 'commit' | 'rollback') => (): void => {
    checkOpen();
    askHost('transaction', step);
  };
  return defineObject('Connection', {
    properties: {
      State: { get: () => Number(isOpen) },
      ConnectionString: stored(''),
      ConnectionTimeout: stored(15),
      CommandTimeout: stored(30),
      CursorLocation: stored(3),
    },
    methods: {
      Open() {
        isOpen = true;
      },
      Close() {
        checkOpen();
        isOpen = false;
      },
      Execute([sql], [, affected]) {
        checkOpen();
        const result = runSql(toText(sql));
        if (affected) affected.value = typed('Long', result.rowCount);
        return newRecordset(result);
      },
      BeginTrans: transaction('begin'),
      CommitTrans: transaction('commit'),
      RollbackTrans: transaction('rollback'),
    },
  });
}
