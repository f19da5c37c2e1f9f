import { once } from 'node:events';
import { connect } from 'node:net';
import { afterTest } from '../grid.js';
import { query, startup } from './client-messages.js';

const BARE_MESSAGES = {
  1: 'Parsed',
  2: 'Bound',
  3: 'Closed',
  c: 'CopyDone',
  I: 'Empty',
  n: 'NoData',
  s: 'Suspended',
};

/**
 * A PostgreSQL client that sends exactly the bytes that it is given. It reads the socket only when asked for
 * a message. Each message comes with a one-line `summary`, so a test can state a whole answer as a list.
 */
export class WireClient {
  #chunks;
  #unread = Buffer.alloc(0);

  constructor(socket) {
    this.socket = socket;
    this.#chunks = socket[Symbol.asyncIterator]();
  }

  static async open(t, port) {
    const socket = connect({ host: '127.0.0.1', port, noDelay: true });
    afterTest(t, () => socket.destroy());
    await once(socket, 'connect');
    socket.on('error', () => undefined);
    return new WireClient(socket);
  }

  /** Opens a connection and finishes start-up, keeping its messages as `greeting`. */
  static async logIn(t, port, parameters = {}) {
    const client = await WireClient.open(t, port);
    client.send(startup({ user: 'postgres', ...parameters }));
    client.greeting = await client.readAnswer();
    return client;
  }

  send(...messages) {
    this.socket.write(Buffer.concat(messages));
  }

  /** Null once the server has closed the connection. */
  async readBytes(length) {
    while (this.#unread.length < length) {
      const { value, done } = await this.#chunks.next().catch(() => ({ done: true }));
      if (done) return null;
      this.#unread = Buffer.concat([this.#unread, value]);
    }
    const bytes = this.#unread.subarray(0, length);
    this.#unread = this.#unread.subarray(length);
    return bytes;
  }

  async readMessage() {
    const header = await this.readBytes(5);
    const body = header && (await this.readBytes(header.readInt32BE(1) - 4));
    if (!body) return { type: 'end', summary: 'Disconnected' };
    const type = String.fromCharCode(header[0]);
    return { type, ...decode(type, body) };
  }

  /** Messages up to the next ReadyForQuery, or to the end of the connection. */
  async readAnswer() {
    const messages = [];
    do messages.push(await this.readMessage());
    while (!['Z', 'end'].includes(messages.at(-1).type));
    return messages;
  }

  async readSummaries() {
    return (await this.readAnswer()).map(({ summary }) => summary);
  }

  /** Sends messages, and returns the summaries of the answer. */
  exchange(...messages) {
    this.send(...messages);
    return this.readSummaries();
  }

  /** The rows of a simple query, as text. Throws if it fails. */
  async rows(sql) {
    this.send(query(sql));
    const answer = await this.readAnswer();
    const failure = answer.find(({ type }) => type === 'E' || type === 'end');
    if (failure) throw new Error(`${sql}: ${failure.summary} ${failure.fields?.M}`);
    return answer
      .filter(({ type }) => type === 'D')
      .map(({ values }) => values.map((value) => value?.toString() ?? null));
  }
}

function decode(type, body) {
  let offset = 0;
  const take = (length) => {
    offset += length;
    return body.subarray(offset - length, offset);
  };
  const int16 = () => take(2).readInt16BE();
  const int32 = () => take(4).readInt32BE();
  const string = () =>
    take(body.indexOf(0, offset) - offset + 1)
      .toString()
      .slice(0, -1);
  const repeat = (length, read) => Array.from({ length }, read);
  switch (type) {
    case 'R':
      return { summary: `Authentication ${int32()}` };
    case 'K':
      return { summary: 'Key', processId: int32(), secretKey: int32() };
    case 'S':
      return { summary: `Setting ${string()}=${string()}` };
    case 'Z':
      return { summary: `Ready ${take(1)}` };
    case 'C':
      return { summary: string() };
    case 'v':
      return { summary: `Version 3.${int32() & 0xffff} without [${repeat(int32(), string)}]` };
    case 't':
      return { summary: `Parameters ${repeat(int16(), int32).join(' ')}`.trim() };
    case 'T': {
      const columns = repeat(int16(), () => {
        const name = string();
        take(6);
        return { name, oid: int32(), size: int16(), modifier: int32(), format: int16() };
      });
      return { columns, summary: `Columns ${columns.map(({ name, oid }) => `${name}:${oid}`).join(' ')}` };
    }
    case 'D': {
      const values = repeat(int16(), () => {
        const length = int32();
        return length < 0 ? null : take(length);
      });
      return { values, summary: `Row ${values.map((value) => value ?? 'NULL').join('|')}` };
    }
    case 'G':
    case 'H':
      return { summary: [type === 'G' ? 'CopyIn' : 'CopyOut', take(1)[0], ...repeat(int16(), int16)].join(' ') };
    case 'd':
      return { body, summary: `Data ${body}` };
    case 'E':
    case 'N': {
      const fields = {};
      while (body[offset] !== 0) fields[take(1)] = string();
      return { fields, summary: `${fields.V} ${fields.C}` };
    }
    default:
      return { summary: BARE_MESSAGES[type] ?? `Unexpected ${type}` };
  }
}
