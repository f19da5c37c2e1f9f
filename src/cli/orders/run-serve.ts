import { serveOrders } from '../../orders/http/serve-orders.js';
import { messageOf } from '../../orders/order-error.js';
import { printable } from '../sql/output/printable.js';
import { whenSignalled } from '../stop-signals.js';
import type { SiteFlags } from './site-flags.js';
import { withOrderSystem } from './with-order-system.js';

export interface ServeFlags extends SiteFlags {
  readonly httpPort: number;
  readonly httpAddress: string;
  readonly publicUrl?: string;
  readonly pages?: string;
}

export function runServe(flags: ServeFlags): Promise<void> {
  return withOrderSystem(flags, async (system) => {
    const signalled = whenSignalled();
    const log = (problem: unknown): void => console.error(`warning: ${printable(messageOf(problem))}`);
    const { httpAddress: host, httpPort: port, publicUrl, pages } = flags;
    // Mail that cannot go out waits in the grid, which is no reason to stop selling.
    if (system.canSendMail) (await system.startMailer({ onError: log })).closed.catch(log);
    const server = await serveOrders(system, { host, port, publicUrl, pages, log });
    const lines = [
      `serving on port ${server.port} of ${host}`,
      `  API:     ${server.url}/api/products`,
      `  Editor:  ${server.editorUrl}`,
      ...(system.canSendMail ? [] : ['Mail stays queued, since the site has no mail.url.']),
      ...(server.setupUrl ? ['There is no manager yet. This link makes the first:', `  ${server.setupUrl}`] : []),
    ];
    console.log(lines.join('\n'));
    await signalled;
    await server.close();
  });
}
