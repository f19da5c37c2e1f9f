import type { MaybePromise, Result } from '../../../engine/session/connection.js';
import { inFailedBlock } from '../../../engine/session/transaction-state.js';
import { SqlError } from '../../../sql/sql-error.js';
import { ALL_TEXT, readFormatCodes } from '../types/format-codes.js';
import { RowFormat } from '../types/row-format.js';
import { type FieldReader, protocolViolation } from '../wire/field-reader.js';
import { ServerMessage } from '../wire/message-types.js';
import type { OutputBuffer } from '../wire/output-buffer.js';
import { Portal } from './portal.js';
import { NO_ROW_LIMIT, pageSize, ResultStream } from './result-stream.js';
import type { SessionState } from './session-state.js';
import { WireStatement } from './wire-statement.js';

const STATEMENT = 0x53; // S
const PORTAL = 0x50; // P

export function parse(state: SessionState, body: FieldReader): void {
  const sizeBytes = body.remainingBytes;
  const name = body.string();
  const sql = body.string();
  const declaredOids: number[] = [];
  for (let left = body.uint16(); left > 0; left--) declaredOids.push(body.int32());
  body.finish();
  // If this one fails, a later Bind must not find the one before it.
  if (name === '') state.statements.remove(name);
  state.source.text = sql;
  state.statements.add(name, new WireStatement(state.connection, sql, declaredOids, sizeBytes));
  state.output.begin(ServerMessage.parseComplete).finish();
}

export function bind(state: SessionState, body: FieldReader): void {
  const sizeBytes = body.remainingBytes;
  const name = body.string();
  const statement = state.statements.get(body.string());
  const values = statement.readValues(body, state.context);
  const codes = readFormatCodes(body);
  body.finish();
  const { columns } = statement.prepared;
  // Drivers prepare again and retry only if the statement fails before it is bound.
  state.source.text = statement.prepared.sql;
  state.connection.revalidate(statement.prepared, values);
  const format = columns && RowFormat.of(columns, codes);
  // The portal keeps its statement alive, also after that has been closed, so it is charged for both.
  state.portals.add(name, new Portal(statement, values, format, sizeBytes + statement.sizeBytes));
  state.output.begin(ServerMessage.bindComplete).finish();
}

export function describe(state: SessionState, body: FieldReader): void {
  const { output } = state;
  const target = readTarget(body);
  const name = body.string();
  body.finish();
  if (target === PORTAL) {
    writeDescription(output, state.portals.get(name).format);
    return;
  }
  const { parameters, prepared } = state.statements.get(name);
  output.begin(ServerMessage.parameterDescription).int16(parameters.length);
  for (const { oid } of parameters) output.int32(oid);
  output.finish();
  writeDescription(output, prepared.columns && RowFormat.of(prepared.columns, ALL_TEXT));
}

export function close(state: SessionState, body: FieldReader): void {
  const objects = readTarget(body) === PORTAL ? state.portals : state.statements;
  const name = body.string();
  body.finish();
  objects.remove(name);
  state.output.begin(ServerMessage.closeComplete).finish();
}

export function execute(state: SessionState, body: FieldReader): MaybePromise<void> {
  const name = body.string();
  const rowLimit = Math.max(body.int32(), NO_ROW_LIMIT);
  body.finish();
  const portal = state.portals.get(name);
  const { prepared } = portal.statement;
  state.source.text = prepared.sql;
  if (portal.started) return resume(state, name, portal, rowLimit);
  portal.started = true;
  if (state.tryDeallocate(portal.statement.release)) return undefined;
  // A statement that runs to its end just before a Sync is its own transaction, which is the engine's quickest path.
  const standsAlone = state.channel.nextIsSync && (rowLimit === NO_ROW_LIMIT || portal.format === null);
  if (!standsAlone) state.beginImplicitBlock();
  const result = state.connection.execute(prepared, portal.values, pageSize(rowLimit, 0));
  if (result instanceof Promise) return result.then((ready) => answer(state, portal, ready, rowLimit));
  return answer(state, portal, result, rowLimit);
}

function answer(state: SessionState, portal: Portal, result: Result, rowLimit: number): MaybePromise<void> {
  if (portal.format === null) return state.complete(result, portal.statement.release);
  portal.stream = new ResultStream(state, portal.format);
  return portal.stream.start(result, rowLimit);
}

function resume(state: SessionState, name: string, portal: Portal, rowLimit: number): MaybePromise<void> {
  if (state.connection.transactionStatus === 'failed') throw inFailedBlock();
  if (!portal.stream) throw new SqlError('55000', `portal "${name}" cannot be run`);
  return portal.stream.resume(rowLimit);
}

function readTarget(body: FieldReader): typeof STATEMENT | typeof PORTAL {
  const target = body.byte();
  if (target === STATEMENT || target === PORTAL) return target;
  throw protocolViolation(`invalid message subtype ${target}`);
}

export function writeDescription(output: OutputBuffer, format: RowFormat | null): void {
  if (format) output.bytes(format.description);
  else output.begin(ServerMessage.noData).finish();
}
