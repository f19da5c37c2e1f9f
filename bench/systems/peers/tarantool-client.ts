import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { Packr, Unpackr } from 'msgpackr';
import { LOOPBACK } from '../../../tools/services/free-port.js';

const GREETING_BYTES = 128;
const REQUEST = { eval: 0x08, execute: 0x0b, prepare: 0x0d } as const;
const KEY = {
  tuple: 0x21,
  expression: 0x27,
  data: 0x30,
  error: 0x31,
  text: 0x40,
  values: 0x41,
  statement: 0x43,
} as const;
/** A packet starts with its length, as a 32-bit MessagePack integer. */
const LENGTH_BYTES = 5;
/** Tarantool writes a reply's header with numbers of fixed width, so its fields are always at these places. */
const REPLY = { code: 8, sync: 18, body: 28 } as const;
/** Requests leave once there are this many, so that the server starts on them while more are made. */
const WRITE_REQUESTS = 128;

export type TarantoolBody = ReadonlyMap<number, unknown>;

const packer = new Packr({ useRecords: false });
const unpacker = new Unpackr({ useRecords: false, mapsAsObjects: false });

/** All of a request but its length, its number at `SYNC_AT`, and the list that ends its body. */
function requestHead(type: number, key: number, value: unknown, listKey: number): Buffer {
  const header = [0xce, 0, 0, 0, 0, 0x82, 0, type, 1, 0xce, 0, 0, 0, 0];
  return Buffer.from([...header, 0x82, key, ...packer.pack(value), listKey]);
}
const SYNC_AT = 10;

/**
 * As much of Tarantool's binary protocol as prepared SQL needs. Like gridd's driver, it uses msgpackr, and sends the
 * requests of one turn of the event loop together.
 */
export class TarantoolClient {
  private readonly waiting = new Map<number, { resolve(body: TarantoolBody): void; reject(error: Error): void }>();
  private unsent: Buffer[] = [];
  private rest: Buffer = Buffer.alloc(0);
  private lastSync = 0;

  private constructor(private readonly socket: Socket) {
    socket.on('data', (chunk) => this.receive(chunk));
    socket.on('close', () => {
      for (const { reject } of this.waiting.values()) reject(new Error('Tarantool closed the connection'));
    });
  }

  static async connect(port: number): Promise<TarantoolClient> {
    const socket = connect({ host: LOOPBACK, port, noDelay: true });
    while (socket.read(GREETING_BYTES) === null) await once(socket, 'readable');
    return new TarantoolClient(socket);
  }

  static rowsOf(body: TarantoolBody): unknown[][] {
    return body.get(KEY.data) as unknown[][];
  }

  evaluate(lua: string): Promise<TarantoolBody> {
    return this.send(requestHead(REQUEST.eval, KEY.expression, lua, KEY.tuple), []);
  }

  async prepare(sql: string): Promise<(values: unknown[]) => Promise<TarantoolBody>> {
    const prepared = await this.send(requestHead(REQUEST.prepare, KEY.text, sql, KEY.values), []);
    const head = requestHead(REQUEST.execute, KEY.statement, prepared.get(KEY.statement), KEY.values);
    return (values) => this.send(head, values);
  }

  close(): void {
    this.socket.destroy();
  }

  private send(head: Buffer, list: unknown[]): Promise<TarantoolBody> {
    const sync = ++this.lastSync;
    const count = this.unsent.push(head, packer.pack(list)) / 2;
    if (count === 1) void Promise.resolve().then(this.flush);
    else if (count === WRITE_REQUESTS) this.flush();
    return new Promise((resolve, reject) => this.waiting.set(sync, { resolve, reject }));
  }

  private readonly flush = (): void => {
    const parts = this.unsent;
    if (parts.length === 0) return;
    this.unsent = [];
    const bytes = Buffer.concat(parts);
    for (let part = 0, at = 0; part < parts.length; part += 2) {
      const sizeBytes = parts[part].length + parts[part + 1].length;
      bytes.writeUInt32BE(sizeBytes - LENGTH_BYTES, at + 1);
      bytes.writeUInt32BE(this.lastSync + 1 - (parts.length - part) / 2, at + SYNC_AT);
      at += sizeBytes;
    }
    this.socket.write(bytes);
  };

  private receive(chunk: Buffer): void {
    const bytes = this.rest.length === 0 ? chunk : Buffer.concat([this.rest, chunk]);
    let at = 0;
    while (at + LENGTH_BYTES <= bytes.length) {
      const end = at + LENGTH_BYTES + bytes.readUInt32BE(at + 1);
      if (end > bytes.length) break;
      const sync = bytes.readUInt32BE(at + REPLY.sync);
      const body: TarantoolBody = unpacker.unpack(bytes, { start: at + REPLY.body, end });
      const call = this.waiting.get(sync);
      if (call === undefined) throw new Error('Tarantool sent a reply that this client cannot read');
      this.waiting.delete(sync);
      if (bytes.readUInt32BE(at + REPLY.code) === 0) call.resolve(body);
      else call.reject(new Error(`Tarantool: ${body.get(KEY.error)}`));
      at = end;
    }
    this.rest = bytes.subarray(at);
  }
}
