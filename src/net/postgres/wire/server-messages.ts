import type { Connection } from '../../../engine/session/connection.js';
import type { Notice, SqlError } from '../../../sql/sql-error.js';
import { ServerMessage } from './message-types.js';
import type { OutputBuffer } from './output-buffer.js';

const STATUS_BYTES = { idle: 0x49, active: 0x54, failed: 0x45 }; // I, T, E

/** Where in the client's text a failed statement stands. */
export interface StatementSource {
  readonly text: string;
  readonly offset: number;
}

export function writeReadyForQuery(output: OutputBuffer, status: Connection['transactionStatus']): void {
  output.begin(ServerMessage.readyForQuery).byte(STATUS_BYTES[status]).finish();
}

export function writeParameterStatus(output: OutputBuffer, name: string, value: string): void {
  output.begin(ServerMessage.parameterStatus).string(name).string(value).finish();
}

/** Ends a statement's answer. An empty `command` is that of an empty statement. */
export function writeCommandComplete(output: OutputBuffer, command: string, rowCount: number): void {
  if (command === '') {
    output.begin(ServerMessage.emptyQueryResponse).finish();
    return;
  }
  output.begin(ServerMessage.commandComplete);
  switch (command) {
    case 'SELECT':
    case 'UPDATE':
    case 'DELETE':
    case 'COPY':
      output.text(command).byte(0x20).digits(rowCount);
      break;
    // Drivers read a count only from tags that they know, so PUT borrows the tag of INSERT.
    case 'INSERT':
    case 'PUT':
      output.text('INSERT 0 ').digits(rowCount);
      break;
    default:
      output.text(command);
  }
  output.byte(0).finish();
}

export function writeNotice(output: OutputBuffer, notice: Notice): void {
  const { severity, code, message } = notice;
  writeFields(output, ServerMessage.noticeResponse, { S: severity, V: severity, C: code, M: message });
}

/** After FATAL the server closes the connection. Without `source`, the error's position is left out. */
export function writeError(
  output: OutputBuffer,
  severity: 'ERROR' | 'FATAL',
  error: SqlError,
  source?: StatementSource,
): void {
  const { position, detail, hint, schema, table, column, constraint, routine } = error.details;
  const hasPosition = source !== undefined && position !== undefined;
  writeFields(output, ServerMessage.errorResponse, {
    S: severity,
    V: severity,
    C: error.code,
    M: error.message,
    D: detail,
    H: hint,
    P: hasPosition ? String(countCharacters(source.text, source.offset + position) + 1) : undefined,
    s: schema,
    t: table,
    c: column,
    n: constraint,
    R: routine,
  });
}

function writeFields(output: OutputBuffer, type: number, fields: Record<string, string | undefined>): void {
  output.begin(type);
  for (const [letter, value] of Object.entries(fields)) {
    if (value !== undefined) output.text(letter).string(value);
  }
  output.byte(0).finish();
}

/** The code points before an offset in UTF-16 code units. */
function countCharacters(text: string, offset: number): number {
  let count = 0;
  for (let index = 0; index < offset; index++) {
    if ((text.charCodeAt(index) & 0xfc00) !== 0xdc00) count++;
  }
  return count;
}
