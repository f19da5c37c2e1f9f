import type { CopyPeer } from '../../engine/files/copy-peer.js';
import type { Connection } from '../../engine/session/connection.js';
import { ProtocolError } from '../../protocol/protocol-error.js';
import { NOTICE, OK } from '../../protocol/replies.js';
import { type HelloRequest, PROTOCOL_VERSION } from '../../protocol/requests.js';
import { checkDialect } from '../../sql/dialects/dialect.js';
import type { ClientOptions, FrontEndOptions } from '../front-end-options.js';
import type { Admit } from './reception.js';
import type { ReplyWriter } from './reply-writer.js';
import { RequestRunner } from './request-runner.js';

const MAX_NAME_LENGTH = 256;
const MAX_SETTINGS = 1000;

/**
 * Answers HELLO, and opens the engine connection that later requests run on. Fields and features
 * that this version does not know are ignored, so that a later client can offer them.
 */
export function greet(
  [, id, fields]: HelloRequest,
  login: Parameters<Admit>[0],
  writer: ReplyWriter,
  options: FrontEndOptions,
  onClose: (reason: Error) => void,
): RequestRunner {
  const version = fields.get('version');
  if (typeof version !== 'number' || !Number.isInteger(version) || version < 1) {
    throw new ProtocolError('HELLO must give a version from 1');
  }
  const features = fields.get('features') ?? [];
  if (!Array.isArray(features) || features.some((feature) => typeof feature !== 'string')) {
    throw new ProtocolError('the features of HELLO must be an array of strings');
  }

  const defaults = settingsField(fields, 'settings');
  const restored = settingsField(fields, 'restore');
  const dialect = nameField(fields, 'dialect');

  let runner: RequestRunner | undefined;
  const connectOptions: ClientOptions = {
    identity: login?.identity ?? { kind: 'anonymous' },
    user: login?.name ?? nameField(fields, 'user'),
    database: nameField(fields, 'database'),
    dialect: dialect === undefined ? undefined : checkDialect(dialect),
    onNotice: ({ severity, code, message }) =>
      writer.write([NOTICE, runner?.requestId ?? id, { severity, code, message }], message.length),
    onClose,
  };
  const openConnection = (copyPeer: CopyPeer): Connection => {
    // The connection that made the first user has become that user's, and stays so after a RESET.
    const { identity = connectOptions.identity, name: user = connectOptions.user } = runner?.connection.access ?? {};
    const connection = options.connect({ ...connectOptions, identity, user, copyPeer });
    try {
      for (const [name, value] of defaults) connection.set(name, value);
      if (runner === undefined) for (const [name, value] of restored) connection.restoreSetting(name, value);
      return connection;
    } catch (error) {
      connection.close();
      throw error;
    }
  };
  runner = new RequestRunner(writer, { openConnection, offered: features, log: options.log });
  writer.write([
    OK,
    id,
    {
      version: PROTOCOL_VERSION,
      features: runner.features,
      serverVersion: options.serverVersion,
      connectionId: runner.connection.id,
      scram: login?.serverFinal,
    },
  ]);
  return runner;
}

function settingsField(fields: ReadonlyMap<string, unknown>, key: string): ReadonlyMap<string, string> {
  const settings = fields.get(key) ?? new Map();
  if (settings instanceof Map && settings.size <= MAX_SETTINGS) {
    if ([...settings].flat().every((text) => typeof text === 'string')) return settings;
  }
  throw new ProtocolError(`the ${key} of HELLO must be a map of at most ${MAX_SETTINGS} strings`);
}

export function nameField(fields: ReadonlyMap<string, unknown>, key: string): string | undefined {
  const value = fields.get(key) ?? undefined;
  if (value === undefined || (typeof value === 'string' && value.length <= MAX_NAME_LENGTH)) return value;
  throw new ProtocolError(`the ${key} of HELLO must be a string of at most ${MAX_NAME_LENGTH} characters`);
}
