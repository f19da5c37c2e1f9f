import { SqlError } from '../../../sql/sql-error.js';
import type { FieldReader } from './field-reader.js';

const CANCEL_REQUEST = 80877102;
const SSL_REQUEST = 80877103;
const GSS_REQUEST = 80877104;
const MAJOR_VERSION = 3;
const PROTOCOL_OPTION_PREFIX = '_pq_.';

/** The one version that is spoken, 3.0, as the protocol writes it. */
export const PROTOCOL_VERSION = MAJOR_VERSION << 16;

export interface Login {
  readonly kind: 'login';
  readonly version: number;
  readonly user: string;
  readonly database: string;
  /** In the order to apply them: those of `options` first, as in PostgreSQL. */
  readonly settings: readonly Setting[];
  /** Extensions of the protocol that the client asked for. */
  readonly protocolOptions: readonly string[];
}

export type StartupPacket =
  | Login
  | { readonly kind: 'ssl' | 'gss' }
  | { readonly kind: 'cancel'; readonly processId: number; readonly secretKey: number };

type Setting = readonly [name: string, value: string];

export function readStartupPacket(body: FieldReader): StartupPacket {
  const packet = readByCode(body.int32(), body);
  body.finish();
  return packet;
}

function readByCode(code: number, body: FieldReader): StartupPacket {
  if (code === SSL_REQUEST) return { kind: 'ssl' };
  if (code === GSS_REQUEST) return { kind: 'gss' };
  if (code === CANCEL_REQUEST) return { kind: 'cancel', processId: body.int32(), secretKey: body.int32() };
  if (code >>> 16 === MAJOR_VERSION) return readLogin(code, body);
  throw new SqlError('0A000', `unsupported frontend protocol ${code >>> 16}.${code & 0xffff}: server supports 3.0`);
}

function readLogin(version: number, body: FieldReader): Login {
  let user = '';
  let database = '';
  let options = '';
  const settings: Setting[] = [];
  const protocolOptions: string[] = [];
  for (let name = body.string(); name !== ''; name = body.string()) {
    const value = body.string();
    if (name === 'user') user = value;
    else if (name === 'database') database = value;
    else if (name === 'options') options = value;
    else if (name === 'replication') refuseReplication(value);
    else if (name.startsWith(PROTOCOL_OPTION_PREFIX)) protocolOptions.push(name);
    else settings.push([name, value]);
  }
  if (user === '') throw new SqlError('28000', 'no user name specified in startup packet');
  settings.unshift(...parseOptions(options));
  return { kind: 'login', version, user, database: database || user, settings, protocolOptions };
}

function refuseReplication(value: string): void {
  if (!/^(false|off|no|0)$/i.test(value)) throw new SqlError('0A000', 'replication connections are not supported');
}

/** Reads `-c name=value` and `--name=value`. A backslash makes the next character, a space too, part of a word. */
function parseOptions(options: string): Setting[] {
  const words = (options.match(/(?:\\.|\S)+/gs) ?? []).map((word) => word.replace(/\\(.)/gs, '$1'));
  const settings: Setting[] = [];
  for (let index = 0; index < words.length; index++) {
    const option = words[index] === '-c' ? `-c${words[++index] ?? ''}` : words[index];
    const match = /^-[c-]([^=]+)=(.*)$/s.exec(option);
    if (!match) throw new SqlError('42601', `invalid start-up option "${option}": write -c name=value`);
    settings.push([match[1].replaceAll('-', '_'), match[2]]);
  }
  return settings;
}
