import { fileURLToPath } from 'node:url';
import { startLoopbackServer } from '../../tools/services/loopback-server.js';
import { nativeKeyStore, startGridKeyStore } from './grid-key-store.js';
import { startGriddSystem } from './gridd.js';
import type { KeyStore, KeyStoreOptions } from './key-store.js';
import { startPostgresSystem } from './peers/postgres.js';
import { startRedis } from './peers/redis.js';
import { startTarantool } from './peers/tarantool.js';
import type { SqlSystem } from './sql-system.js';

export const DEFAULT_PEERS = ['postgres', 'redis', 'tarantool', 'ceiling'] as const;
export const PEERS = [...DEFAULT_PEERS, 'ioredis'] as const;
export type Peer = (typeof PEERS)[number];
/** The name in reports of the server that only replies. */
export const CEILING = 'Ceiling';

const CEILING_MAIN = fileURLToPath(new URL('./ceiling/ceiling-main.js', import.meta.url));

export interface Server {
  readonly name: string;
  readonly port: number;
  readonly pid: number;
  stop(): Promise<void>;
}

/** The servers of one group of workloads. Each is started on first use. In every list, gridd comes first. */
export class Servers {
  private readonly running: Pick<Server, 'stop'>[] = [];
  private readonly made = new Map<string, Promise<unknown>>();

  constructor(private readonly peers: readonly Peer[]) {}

  /** Runs `make` only the first time that it is given this name. */
  once<T>(name: string, make: () => Promise<T>): Promise<T> {
    if (!this.made.has(name)) this.made.set(name, make());
    return this.made.get(name) as Promise<T>;
  }

  sqlSystems({ persistTables = false } = {}): Promise<SqlSystem[]> {
    return this.start('sql', () => [startGriddSystem(persistTables), this.has('postgres') && startPostgresSystem()]);
  }

  /** None or one. */
  ceilings(): Promise<Server[]> {
    return this.start('ceiling', () => [this.has('ceiling') && startCeiling()]);
  }

  keyStores(options: KeyStoreOptions): Promise<KeyStore[]> {
    return this.start(JSON.stringify(options), () => [
      startGridKeyStore(options),
      this.has('tarantool') && startTarantool(options),
      (this.has('redis') || this.has('ioredis')) && startRedis(options, this.has('ioredis')),
      this.has('ceiling') && startCeiling().then(nativeKeyStore),
    ]);
  }

  async stop(): Promise<void> {
    this.made.clear();
    for (const server of this.running.splice(0)) await server.stop();
  }

  private has(peer: Peer): boolean {
    return this.peers.includes(peer);
  }

  /** Those that start are stopped later, even if another fails to. */
  private start<T extends Pick<Server, 'stop'>>(name: string, begin: () => (Promise<T | T[]> | false)[]): Promise<T[]> {
    return this.once(name, async () => {
      const starting = begin().filter((each) => each !== false);
      const outcomes = await Promise.allSettled(starting);
      const started = outcomes.flatMap((outcome) => (outcome.status === 'fulfilled' ? outcome.value : []));
      this.running.push(...started);
      await Promise.all(starting);
      return started;
    });
  }
}

async function startCeiling(): Promise<Server> {
  const server = await startLoopbackServer(CEILING, (_, port) => [process.execPath, CEILING_MAIN, String(port)]);
  return { name: CEILING, ...server };
}
