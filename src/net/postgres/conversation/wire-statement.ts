import type { Connection, PreparedStatement } from '../../../engine/session/connection.js';
import { SqlError } from '../../../sql/sql-error.js';
import { type SqlType, TEXT } from '../../../sql/types/sql-type.js';
import { declaredType, typeOid } from '../../../sql/types/type-identifiers.js';
import type { Value } from '../../../sql/types/value.js';
import type { ValueContext } from '../../../sql/types/value-context.js';
import { MAX_PARAMETERS } from '../limits.js';
import { isBinaryAt, readFormatCodes } from '../types/format-codes.js';
import { binaryReader, readField, textReader, type ValueReader } from '../types/value-readers.js';
import { FieldReader, protocolViolation } from '../wire/field-reader.js';
import { parseReleaseCommand, type ReleaseCommand } from './release-command.js';

const field = new FieldReader();

interface WireParameter {
  /** As the client declared it, or else as the engine inferred it. */
  readonly oid: number;
  readonly type: SqlType;
  readonly readText: ValueReader;
  readBinary: ValueReader | undefined;
}

/** Shared by all connections that declare no types for a statement, and by each Parse of a driver that repeats it. */
const inferredParameters = new WeakMap<PreparedStatement, readonly WireParameter[]>();

/** What a Parse message makes: the engine's statement, with its parameters as the client sends them. */
export class WireStatement {
  readonly prepared: PreparedStatement;
  readonly parameters: readonly WireParameter[];
  readonly release: ReleaseCommand | undefined;

  constructor(
    connection: Connection,
    sql: string,
    declaredOids: readonly number[],
    readonly sizeBytes: number,
  ) {
    const parameterTypes = declaredOids.map(declaredType);
    this.prepared = connection.prepare(sql, parameterTypes.length > 0 ? { parameterTypes } : undefined);
    this.release = parseReleaseCommand(sql);
    // A client may declare, and must then send, more parameters than the text uses.
    const count = Math.max(parameterTypes.length, this.prepared.parameters.length);
    if (count > MAX_PARAMETERS) throw new SqlError('54000', `a statement may have ${MAX_PARAMETERS} parameters`);
    const known = declaredOids.length === 0 ? inferredParameters.get(this.prepared) : undefined;
    this.parameters =
      known ??
      Array.from({ length: count }, (_, index) => {
        const type = this.prepared.parameters[index]?.type ?? parameterTypes[index] ?? TEXT;
        const oid = parameterTypes[index] ? declaredOids[index] : typeOid(type);
        return { oid, type, readText: textReader(type), readBinary: undefined };
      });
    if (known === undefined && declaredOids.length === 0) inferredParameters.set(this.prepared, this.parameters);
  }

  /** Reads the parameters' formats and values from a Bind message. */
  readValues(body: FieldReader, context: ValueContext): Value[] {
    const codes = readFormatCodes(body);
    const count = body.uint16();
    if (codes.length > 1 && codes.length !== count) {
      throw protocolViolation(`bind message has ${codes.length} parameter formats but ${count} parameters`);
    }
    if (count !== this.parameters.length) {
      throw protocolViolation(
        `bind message supplies ${count} parameters, but the prepared statement requires ${this.parameters.length}`,
      );
    }
    const values = new Array<Value>(count);
    let index = 0;
    try {
      for (; index < count; index++) {
        values[index] = readField(body, field, readerFor(this.parameters[index], isBinaryAt(codes, index)), context);
      }
    } catch (error) {
      if (!(error instanceof SqlError)) throw error;
      const detail = error.details.detail ?? `In parameter $${index + 1}.`;
      throw new SqlError(error.code, error.message, { ...error.details, detail });
    } finally {
      field.release();
    }
    return count > this.prepared.parameters.length ? values.slice(0, this.prepared.parameters.length) : values;
  }
}

function readerFor(parameter: WireParameter, binary: boolean): ValueReader {
  if (!binary) return parameter.readText;
  parameter.readBinary ??= binaryReader(parameter.type, parameter.oid);
  return parameter.readBinary;
}
