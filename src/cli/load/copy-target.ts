import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type { Message } from 'amqplib';
import pg from 'pg';
import { from as copyFrom } from 'pg-copy-streams';
import { AppliedEvents, type Delivery } from '../../events/builtin/postgres/applied-events.js';
import { findTable } from '../../events/builtin/postgres/target-table.js';
import { messageRecord } from './message-record.js';

/** The SQLSTATE classes that blame a row: bad data, a constraint, a limit on size, and a trigger's RAISE. */
const ROW_FAULT = /^(22|23|54|P0)/;

export interface Rejection {
  readonly message: Message;
  readonly reason: string;
}

export interface CopyOutcome {
  readonly loadedCount: number;
  readonly duplicateCount: number;
  readonly rejections: readonly Rejection[];
}

interface CopyRow {
  readonly message: Message;
  readonly record: string;
}

/** None for a message without an id, which cannot be told from another. */
function deliveriesOf({ fields, properties: { messageId, headers } }: Message): Delivery[] {
  if (typeof messageId !== 'string' || messageId.includes('\0')) return [];
  return [{ id: messageId, possibleDuplicate: fields.redelivered || headers?.possibleDuplicate === true }];
}

/** A table that takes messages' rows by COPY, each at most once. */
export class CopyTarget {
  private constructor(
    private readonly client: pg.Client,
    readonly name: string,
    private readonly applied: AppliedEvents,
  ) {}

  static async open(client: pg.Client, name: string): Promise<CopyTarget> {
    const table = await findTable(client, name);
    return new CopyTarget(client, table.name, await AppliedEvents.open(client, table));
  }

  /** Commits all the rows that the table takes in one transaction. After a rejection the connection must be ended. */
  async load(messages: readonly Message[]): Promise<CopyOutcome> {
    // A deferred constraint would fail the COMMIT, where no row can be blamed.
    await this.client.query('BEGIN; SET CONSTRAINTS ALL IMMEDIATE');
    const fresh = await this.withoutDuplicates(messages);
    const rejections: Rejection[] = [];
    const rows = fresh.flatMap((message) => {
      try {
        return [{ message, record: messageRecord(message) }];
      } catch (error) {
        rejections.push({ message, reason: (error as Error).message });
        return [];
      }
    });
    const loaded = await this.copyOrSplit(rows, rejections);
    await this.applied.record(loaded.flatMap(({ message }) => deliveriesOf(message)).map(({ id }) => id));
    await this.client.query('COMMIT');
    return { loadedCount: loaded.length, duplicateCount: messages.length - fresh.length, rejections };
  }

  private async withoutDuplicates(messages: readonly Message[]): Promise<Message[]> {
    const seen = await this.applied.among(messages.flatMap(deliveriesOf));
    return messages.filter((message) => {
      const [delivery] = deliveriesOf(message);
      if (delivery === undefined) return true;
      if (delivery.possibleDuplicate && seen.has(delivery.id)) return false;
      seen.add(delivery.id);
      return true;
    });
  }

  /** Returns the rows that went in. COPY is all or nothing, so a refused one is halved until each bad row is alone. */
  private async copyOrSplit(rows: readonly CopyRow[], rejections: Rejection[]): Promise<readonly CopyRow[]> {
    if (rows.length === 0) return rows;
    const refusal = await this.copy(rows);
    if (refusal === undefined) return rows;
    if (rows.length === 1) {
      rejections.push({ message: rows[0].message, reason: refusal });
      return [];
    }
    const half = rows.length >> 1;
    const first = await this.copyOrSplit(rows.slice(0, half), rejections);
    return [...first, ...(await this.copyOrSplit(rows.slice(half), rejections))];
  }

  /** Returns the reason if a row is refused, and has then written nothing. */
  private async copy(rows: readonly CopyRow[]): Promise<string | undefined> {
    const { client } = this;
    await client.query('SAVEPOINT part');
    try {
      const data = Readable.from([Buffer.from(rows.map(({ record }) => `${record}\n`).join(''))]);
      await pipeline(data, client.query(copyFrom(`COPY ${this.name} FROM STDIN WITH (FORMAT csv, ENCODING 'UTF8')`)));
    } catch (error) {
      if (!(error instanceof pg.DatabaseError && ROW_FAULT.test(error.code ?? ''))) throw error;
      await client.query('ROLLBACK TO part; RELEASE part');
      return `${error.code}: ${error.message}`;
    }
    await client.query('RELEASE part');
    return undefined;
  }
}
