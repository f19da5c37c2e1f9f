import type { ServerOptions } from '../../server/server-api.js';
import { formatAddress } from '../address.js';
import { serveUntilSignal } from './serve-until-signal.js';

export async function startInForeground(options: ServerOptions): Promise<void> {
  const server = await serveUntilSignal(options);
  console.log(`gridd is listening on ${formatAddress(server)} (pid ${process.pid}, data in ${server.dir})`);
}
