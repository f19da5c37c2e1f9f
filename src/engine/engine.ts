import { SqlError } from '../sql/sql-error.js';
import type { Row } from '../sql/types/value.js';
import { BrokenInvariant, invariant } from '../storage/invariant.js';
import { isAuditing } from '../storage/memory/audit-mode.js';
import { assembleServices } from './assemble-services.js';
import type { UserDefinition } from './catalog/definitions.js';
import { DialectSession } from './dialects/dialect-session.js';
import type { EngineOptions } from './engine-options.js';
import type { EngineServices } from './engine-services.js';
import { Housekeeper } from './eviction/housekeeper.js';
import type { MemoryLevels } from './memory/memory-levels.js';
import type { Monitor } from './monitoring/monitor.js';
import { PlanCache } from './planning/plan-cache.js';
import type { Connection, ConnectOptions, Page } from './session/connection.js';
import { Session, type SessionHost } from './session/session.js';
import { SessionScope } from './session/session-scope.js';

export type { EngineLog } from './engine-log.js';

/** The database: its tables, and the connections to them. */
export class Engine {
  private readonly host: SessionHost;
  private readonly housekeeper: Housekeeper;
  private readonly sessions = new Set<Session>();
  private readonly readinessChecks: (() => boolean)[] = [];
  private lastSessionId = 0;
  private refusal: SqlError | null = null;
  private onIdle: (() => void) | null = null;
  private closing: Promise<void> | null = null;

  private constructor(
    private readonly options: EngineOptions,
    services: EngineServices,
  ) {
    const scope = new SessionScope(0, services, {}, () => null);
    this.housekeeper = new Housekeeper(scope, (error) => this.explain(error));
    this.host = {
      services,
      plans: new PlanCache(services),
      explain: (error) => this.explain(error),
      ended: (session) => {
        this.sessions.delete(session);
        services.connections.delete(session.id);
        if (this.sessions.size === 0) this.onIdle?.();
      },
    };
    services.monitor.traffic.startSampling(() => ({
      usedBytes: services.budget.account.usedBytes,
      connections: services.connections.size,
    }));
  }

  static async open(options: EngineOptions): Promise<Engine> {
    const services = await assembleServices(
      options,
      (fault) => engine.halt(fault),
      (error) => engine.explain(error),
    );
    const engine: Engine = new Engine(options, services);
    return engine;
  }

  /** Counts memory that is held outside the engine against its budget. `read` gives its size now, and must be quick. */
  addMemoryGauge(read: () => number): void {
    this.host.services.budget.addGauge(read);
  }

  /** By name, as they are committed. */
  get users(): ReadonlyMap<string, UserDefinition> {
    return this.host.services.catalogs.current.users;
  }

  get monitor(): Monitor {
    return this.host.services.monitor;
  }

  get memory(): { readonly usedBytes: number; readonly budgetBytes: number; readonly levels: MemoryLevels } {
    const { budget } = this.host.services;
    budget.readGauges();
    return { usedBytes: budget.account.usedBytes, budgetBytes: budget.budgetBytes, levels: budget.levels };
  }

  /** While `check` is false, the server tells probes to send it no clients. It must be quick. */
  addReadinessCheck(check: () => boolean): void {
    this.readinessChecks.push(check);
  }

  isReady(): boolean {
    return this.refusal === null && this.readinessChecks.every((check) => check());
  }

  /** Runs a query as the server itself. */
  async readAll(sql: string): Promise<Row[]> {
    const connection = this.connect();
    try {
      const pages: Page[] = [await connection.query(sql, Number.MAX_SAFE_INTEGER)];
      for (let { cursor } = pages[0]; cursor !== null; cursor = pages[pages.length - 1].cursor) {
        pages.push(await cursor.fetch(Number.MAX_SAFE_INTEGER));
      }
      return pages.flatMap(({ rows }) => rows);
    } finally {
      connection.close();
    }
  }

  connect(options: ConnectOptions = {}): Connection {
    if (this.refusal !== null) throw this.refusal;
    const id = ++this.lastSessionId;
    const { dialect } = options;
    const session = dialect ? new DialectSession(id, this.host, options, dialect) : new Session(id, this.host, options);
    this.sessions.add(session);
    this.host.services.connections.set(session.id, session);
    return session;
  }

  /** Ends every connection, lets commits that have begun finish, and closes the disk stores. */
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
    const { catalogs, storage, disks, budget } = this.host.services;
    this.monitor.traffic.stopSampling();
    await this.housekeeper.stop();
    do {
      for (const { store } of catalogs.current.storedTables()) store.uses?.save();
      await disks.drain();
    } while (catalogs.current.storedTables().some(({ store }) => store.uses?.hasUnsaved));
    try {
      for (const { store } of catalogs.current.storedTables()) store.close();
    } finally {
      await disks.close();
    }
    budget.removeGauges();
    if (isAuditing())
      invariant(storage.memory.usedBytes === 0, `${storage.memory.usedBytes} bytes of memory were leaked`);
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
