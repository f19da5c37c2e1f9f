import pg from 'pg';
import { networkErrorText } from '../network-error-text.js';

const CONNECT_TIMEOUT_MS = 10_000;
const KEEP_ALIVE_MS = 30_000;

export function clientConfig(url: URL): pg.ClientConfig {
  return {
    connectionString: url.href,
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    keepAlive: true,
    keepAliveInitialDelayMillis: KEEP_ALIVE_MS,
    fallback_application_name: 'gridd',
  };
}

/** `onLost` is called if the connection ends other than by `end`. */
export async function connectDatabase(url: URL, onLost: (failure: Error) => void): Promise<pg.Client> {
  const client = new pg.Client(clientConfig(url));
  client.on('error', (error) => onLost(new Error(`lost PostgreSQL at ${url.host}: ${error.message}`)));
  try {
    await client.connect();
  } catch (error) {
    void client.end();
    throw new Error(`cannot connect to PostgreSQL at ${url.host}: ${networkErrorText(error)}`);
  }
  return client;
}
