import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { Packr, Unpackr } from 'msgpackr';
import { LOOPBACK } from '../../../tools/services/free-port.js';

const GREETING_BYTES = 128;
const REQUEST = { eval: 0x08, execute: 0x0b, prepare: 0x0d } as const;
const KEY = { code: 0, sync: 1, tuple: 0x21, expression: 0x27, data: 0x30, error: 0x31 } as const;
const SQL_KEY = { text: 0x40, values: 0x41, statement: 0x43 } as const;
/** A packet starts with its length, as a 32-bit MessagePack integer. */
const LENGTH_BYTES = 5;
/** Requests leave once there are this many, so that the server starts on them while more are made. */
const WRITE_REQUESTS = 128;

export type TarantoolBody = ReadonlyMap<number, unknown>;

const packer = new Packr({ useRecords: false });
const unpacker = new Unpackr({ useRecords: false, mapsAsObjects: false });

/**
 * As much of Tarantool's binary protocol as prepared SQL needs. Like gridd's driver, it uses msgpackr, and sends the
 * requests of one turn of the event loop together.
 */
export class TarantoolClient {
  private readonly waiting = new Map<number, { resolve(body: TarantoolBody): void; reject(error: Error): void }>();
  private unsent: { readonly type: number; readonly sync: number; readonly body: TarantoolBody }[] = [];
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
    return this.send(REQUEST.eval, new Map<number, unknown>().set(KEY.expression, lua).set(KEY.tuple, []));
  }

  async prepare(sql: string): Promise<(values: unknown[]) => Promise<TarantoolBody>> {
    const id = (await this.send(REQUEST.prepare, new Map([[SQL_KEY.text, sql]]))).get(SQL_KEY.statement);
    return (values) => this.send(REQUEST.execute, new Map().set(SQL_KEY.statement, id).set(SQL_KEY.values, values));
  }

  close(): void {
    this.socket.destroy();
  }

  private send(type: number, body: TarantoolBody): Promise<TarantoolBody> {
    const sync = ++this.lastSync;
    const count = this.unsent.push({ type, sync, body });
    if (count === 1) queueMicrotask(this.flush);
    else if (count === WRITE_REQUESTS) this.flush();
    return new Promise((resolve, reject) => this.waiting.set(sync, { resolve, reject }));
  }

  private readonly flush = (): void => {
    if (this.unsent.length === 0) return;
    const bodies = this.unsent.map(({ body }) => packer.pack(body));
    const headerBytes = LENGTH_BYTES + 9;
    const bytes = Buffer.allocUnsafe(bodies.reduce((sum, { length }) => sum + headerBytes + length, 0));
    let at = 0;
    this.unsent.forEach(({ type, sync }, index) => {
      bytes[at] = 0xce;
      bytes.writeUInt32BE(headerBytes - LENGTH_BYTES + bodies[index].length, at + 1);
      // A map of two: the type, and a 32-bit number that the reply repeats.
      bytes[at + 5] = 0x82;
      bytes[at + 6] = KEY.code;
      bytes[at + 7] = type;
      bytes[at + 8] = KEY.sync;
      bytes[at + 9] = 0xce;
      bytes.writeUInt32BE(sync, at + 10);
      bytes.set(bodies[index], at + headerBytes);
      at += headerBytes + bodies[index].length;
    });
    this.unsent = [];
    this.socket.write(bytes);
  };

  private receive(chunk: Buffer): void {
    const bytes = this.rest.length === 0 ? chunk : Buffer.concat([this.rest, chunk]);
    let end = 0;
    while (end + LENGTH_BYTES <= bytes.length && end + LENGTH_BYTES + bytes.readUInt32BE(end + 1) <= bytes.length) {
      end += LENGTH_BYTES + bytes.readUInt32BE(end + 1);
    }
    this.rest = bytes.subarray(end);
    if (end === 0) return;
    // Each reply is three values: its length, its header and its body.
    const values = unpacker.unpackMultiple(bytes.subarray(0, end)) as TarantoolBody[];
    for (let at = 0; at < values.length; at += 3) {
      const sync = Number(values[at + 1].get(KEY.sync));
      const call = this.waiting.get(sync);
      this.waiting.delete(sync);
      if (values[at + 1].get(KEY.code) === 0) call?.resolve(values[at + 2]);
      else call?.reject(new Error(`Tarantool: ${values[at + 2].get(KEY.error)}`));
    }
  }
}
