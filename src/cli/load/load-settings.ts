import { parseUrl } from '../../events/builtin/connector-params.js';
import { POSTGRES_SCHEMES } from '../../events/builtin/postgres/database-params.js';
import { AMQP_SCHEMES, MAX_NAME_BYTES } from '../../events/builtin/rabbitmq/broker.js';
import { CommandError } from '../command-error.js';

export interface LoadFlags {
  readonly amqp: string;
  readonly exchange: string;
  readonly route: string;
  readonly queue?: string;
  readonly database: string;
  readonly table: string;
  readonly maxRows: number;
  readonly maxWait: number;
  readonly updates: 'skip' | 'append';
}

export interface LoadSettings extends Pick<LoadFlags, 'exchange' | 'route' | 'table' | 'maxRows'> {
  readonly brokerUrl: URL;
  readonly databaseUrl: URL;
  readonly queue: string;
  readonly rejectedQueue: string;
  readonly maxWaitMs: number;
  readonly appendsUpdates: boolean;
}

/** Checked here, since Commander would repeat a bad value with its password. */
function urlOf(flag: string, text: string, schemes: readonly string[]): URL {
  try {
    return parseUrl(text, schemes);
  } catch (error) {
    throw new CommandError(`${flag}: ${(error as Error).message}`);
  }
}

export function loadSettings(flags: LoadFlags): LoadSettings {
  const { exchange, route, table, maxRows, queue = `gridd.load.${exchange}.${route}.${table}` } = flags;
  const rejectedQueue = `${queue}.rejected`;
  if ([exchange, route, queue].includes('')) throw new CommandError('--exchange, --route and --queue cannot be empty');
  const tooLong = [exchange, route, rejectedQueue].find((name) => Buffer.byteLength(name) > MAX_NAME_BYTES);
  if (tooLong !== undefined) throw new CommandError(`"${tooLong}" is longer than RabbitMQ's ${MAX_NAME_BYTES} bytes`);
  return {
    brokerUrl: urlOf('--amqp', flags.amqp, AMQP_SCHEMES),
    databaseUrl: urlOf('--database', flags.database, POSTGRES_SCHEMES),
    exchange,
    route,
    queue,
    rejectedQueue,
    table,
    maxRows,
    maxWaitMs: flags.maxWait,
    appendsUpdates: flags.updates === 'append',
  };
}
