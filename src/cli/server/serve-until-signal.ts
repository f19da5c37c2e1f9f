import type { Server, ServerOptions } from '../../server/server-api.js';
import { startServer } from '../../server/start-server.js';
import { systemErrorText } from '../../server/system-error-text.js';
import { whenSignalled } from '../stop-signals.js';

/** Starts a server that SIGTERM, SIGINT or SIGHUP stops cleanly, also during start-up. The process ends with it. */
export async function serveUntilSignal(options: ServerOptions): Promise<Server> {
  const signalled = whenSignalled();
  const server = await startServer(options);
  Promise.race([signalled.then(server.stop), server.stopped]).then(
    () => process.exit(0),
    (error) => {
      console.error(`error: the server did not stop cleanly: ${systemErrorText(error)}`);
      process.exit(1);
    },
  );
  return server;
}
