import { ProtocolError } from '../../protocol/protocol-error.js';
import { NOTICE, OK } from '../../protocol/replies.js';
import { type HelloRequest, PROTOCOL_VERSION } from '../../protocol/requests.js';
import type { FrontEndOptions } from '../front-end-options.js';
import type { ReplyWriter } from './reply-writer.js';
import { RequestRunner } from './request-runner.js';

const MAX_NAME_LENGTH = 256;

/**
 * Answers HELLO, and opens the engine connection that later requests run on. Fields and features
 * that this version does not know are ignored, so that a later client can offer them.
 */
export function greet(
  [, id, fields]: HelloRequest,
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

  let runner: RequestRunner | undefined;
  const connection = options.connect({
    user: nameField(fields, 'user'),
    database: nameField(fields, 'database'),
    onNotice: ({ severity, code, message }) =>
      writer.write([NOTICE, runner?.requestId ?? id, { severity, code, message }], message.length),
    onClose,
  });
  runner = new RequestRunner(connection, writer, options.log);
  const { serverVersion } = options;
  writer.write([OK, id, { version: PROTOCOL_VERSION, features: [], serverVersion, connectionId: connection.id }]);
  return runner;
}

function nameField(fields: ReadonlyMap<string, unknown>, key: string): string | undefined {
  const value = fields.get(key) ?? undefined;
  if (value === undefined || (typeof value === 'string' && value.length <= MAX_NAME_LENGTH)) return value;
  throw new ProtocolError(`the ${key} of HELLO must be a string of at most ${MAX_NAME_LENGTH} characters`);
}
