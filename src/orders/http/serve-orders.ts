import type { OrderSystem } from '../order-system.js';

export interface OrderServerOptions {
  /** 127.0.0.1 by default. Any address beyond loopback needs an https `publicUrl`. */
  readonly host?: string;
  /** By default a free one. */
  readonly port?: number;
  /** Where browsers reach it through a TLS proxy, such as `https://shop.example.com`. */
  readonly publicUrl?: string;
  /** A folder with the shop's own pages, to serve at `/`. */
  readonly pages?: string;
  /** For a shop with its own login: the request's `shopper_id`, or undefined for a guest. It must not read the body. */
  identifyShopper?(request: Request): string | undefined | Promise<string | undefined>;
  /** Told of failures and of failed sign-ins. By default they go to standard error. */
  log?(line: string): void;
}

export interface OrderServer {
  /** Without a final slash. */
  readonly url: string;
  readonly port: number;
  readonly editorUrl: string;
  /** While there is no manager: a secret link that makes the first. */
  readonly setupUrl?: string;
  /** Lets the requests in hand finish, for up to ten seconds. The order system stays open. */
  close(): Promise<void>;
}

/**
 * Serves the shopper's API and the pipeline editor. The HTTP framework is loaded only now.
 *
 * @example
 * const server = await serveOrders(system, { port: 8080, pages: 'public' });
 */
export async function serveOrders(system: OrderSystem, options: OrderServerOptions = {}): Promise<OrderServer> {
  return (await import('./order-server.js')).startOrderServer(system, options);
}
