import { join } from 'node:path';
import { SqlError } from '../sql/sql-error.js';
import { DiskStore } from '../storage/disk/disk-store.js';
import { BrokenInvariant } from '../storage/invariant.js';
import { Timeline } from '../storage/versions/timeline.js';
import { Catalog, DEFAULT_SCHEMA, objectKey } from './catalog/catalog.js';
import { CatalogStore } from './catalog/catalog-store.js';
import type { EngineLog } from './engine-log.js';
import type { EngineServices } from './engine-services.js';
import type { ListenerHost } from './listener-host.js';
import { defaultBudgetBytes, MemoryBudget } from './memory/memory-budget.js';
import { PlanCache } from './planning/plan-cache.js';
import { recover } from './recovery.js';
import type { Connection, ConnectOptions } from './session/connection.js';
import { Session, type SessionHost } from './session/session.js';
import { systemTables } from './system/system-tables.js';
import { Committer } from './transactions/committer.js';

export type { EngineLog } from './engine-log.js';

export interface EngineOptions {
  /** The server's folder. The default disk store is in it. */
  readonly dir: string;
  readonly listeners: ListenerHost;
  readonly log: EngineLog;
  /** The file of a module under the class path. Throws a `SqlError` if there is none. */
  readonly resolveModule: (name: string) => string;
  readonly memoryBudgetBytes?: number;
  readonly persistTables?: boolean;
  /** Called once if the engine finds its own state broken. It has closed every connection, and takes no more. */
  readonly onFatal?: (error: Error) => void;
}

const DEFAULT_STORE_FOLDER = 'store';

/** The database: its tables, and the connections to them. */
export class Engine {
  private readonly host: SessionHost;
  private readonly sessions = new Set<Session>();
  private lastSessionId = 0;
  private refusal: SqlError | null = null;
  private onIdle: (() => void) | null = null;
  private closing: Promise<void> | null = null;

  private constructor(
    private readonly options: EngineOptions,
    disk: DiskStore,
    storedIds: readonly number[],
  ) {
    const { listeners, log, resolveModule, persistTables = false } = options;
    const builtIn = systemTables(listeners, () => catalogs.current);
    const catalog = new Catalog({
      schemas: new Set([DEFAULT_SCHEMA]),
      relations: new Map(builtIn.map((table) => [objectKey(table.definition), table])),
      routines: new Map(),
      listeners: new Map(),
    });
    const catalogs: CatalogStore = new CatalogStore(catalog, disk, storedIds);
    const timeline = new Timeline(catalogs.clock.last);
    const budget = new MemoryBudget(options.memoryBudgetBytes ?? defaultBudgetBytes(), timeline);
    const storage = { memory: budget.account, timeline, disk };
    const committer = new Committer(storage, catalogs.clock, catalogs, listeners, (fault) => this.halt(fault));
    const services: EngineServices = {
      storage,
      budget,
      catalogs,
      committer,
      listeners,
      log,
      persistTables,
      resolveModule,
    };
    this.host = {
      services,
      plans: new PlanCache(),
      explain: (error) => this.explain(error),
      ended: (session) => {
        this.sessions.delete(session);
        if (this.sessions.size === 0) this.onIdle?.();
      },
    };
  }

  static async open(options: EngineOptions): Promise<Engine> {
    const disk = new DiskStore(join(options.dir, DEFAULT_STORE_FOLDER));
    try {
      const storedIds = disk.storedIds();
      const engine = new Engine(options, disk, storedIds);
      await recover(engine.host.services, storedIds);
      return engine;
    } catch (error) {
      await disk.close();
      throw error;
    }
  }

  connect(options: ConnectOptions = {}): Connection {
    if (this.refusal !== null) throw this.refusal;
    const session = new Session(++this.lastSessionId, this.host, options);
    this.sessions.add(session);
    return session;
  }

  /** Ends every connection, lets commits that have begun finish, and closes the disk store. */
  close(): Promise<void> {
    this.closing ??= this.shutDown();
    return this.closing;
  }

  private async shutDown(): Promise<void> {
    this.refuse(new SqlError('57P01', 'the server is shutting down'));
    if (this.sessions.size > 0) {
      await new Promise<void>((resolve) => {
        this.onIdle = resolve;
      });
    }
    const { catalogs, storage } = this.host.services;
    await storage.disk.writer.drain();
    for (const { store } of catalogs.current.tables()) store.close();
    await storage.disk.close();
  }

  private refuse(reason: SqlError): void {
    this.refusal ??= reason;
    for (const session of this.sessions) session.terminate(reason);
  }

  private explain(error: unknown): SqlError {
    if (error instanceof SqlError) return error;
    const { message } = error as Error;
    if (error instanceof RangeError && message.includes('call stack')) {
      return new SqlError('54001', 'the statement is too complex: stack depth limit exceeded');
    }
    if (error instanceof RangeError && /allocation failed|Invalid string length|maximum size/.test(message)) {
      return new SqlError('53200', `out of memory: ${message}`);
    }
    if (error instanceof BrokenInvariant) this.halt(error);
    else this.options.log.error({ err: error }, 'a statement failed unexpectedly');
    return new SqlError('XX000', `internal error: ${message}`);
  }

  private halt(fault: unknown): void {
    if (this.refusal !== null) return;
    this.options.log.error({ err: fault }, 'the engine found its state broken, and has stopped serving');
    this.refusal = new SqlError('XX000', 'the server has stopped serving after an internal error; see its log');
    setImmediate(() => {
      this.refuse(this.refusal as SqlError);
      this.options.onFatal?.(fault as Error);
    });
  }
}
