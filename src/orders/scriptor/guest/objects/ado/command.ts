import { toLong, toText } from '../../values/convert.js';
import { Fault, fault, UNSPECIFIED } from '../../values/fault.js';
import { ScriptObject } from '../../values/script-object.js';
import { typed, type Variant } from '../../values/variant.js';
import { VbArray } from '../../values/vb-array.js';
import { defineObject, stored } from '../define-object.js';
import { namedCollection } from './named-collection.js';
import { newRecordset } from './recordset.js';
import { runSql } from './run-sql.js';

const INPUT = 1;

/** `ADODB.Command`, for SQL text with `?`. A parameter takes its type from its place in the statement. */
export function newCommand(): ScriptObject {
  const parameters: ScriptObject[] = [];
  const CommandText = stored('');
  const Parameters = namedCollection('Parameters', parameters, {
    Append([parameter]) {
      if (!(parameter instanceof ScriptObject)) throw fault(424, 'Append takes what CreateParameter gives');
      parameters.push(parameter);
    },
  });
  const connection = stored();
  return defineObject('Command', {
    properties: {
      CommandText,
      CommandType: stored(1),
      CommandTimeout: stored(30),
      Prepared: stored(false),
      ActiveConnection: connection,
      Parameters: { get: () => Parameters },
    },
    methods: {
      CreateParameter: newParameter,
      Execute([, values], [affected]) {
        const result = runSql(toText(CommandText.get()), values ?? new VbArray(parameters));
        if (affected) affected.value = typed('Long', result.rowCount);
        return newRecordset(result);
      },
    },
  });
}

function newParameter([name, type, direction = INPUT, size, value]: readonly Variant[]): ScriptObject {
  if (toLong(direction) !== INPUT) throw new Fault(UNSPECIFIED, 'only input parameters are supported');
  const Value = stored();
  const parameter = defineObject('Parameter', {
    properties: { Name: stored(name), Type: stored(type), Size: stored(size), Value },
    defaultMember: 'Value',
  });
  parameter.put('Value', [], value);
  return parameter;
}
