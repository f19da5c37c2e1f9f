import { fileURLToPath } from 'node:url';
import {
  type ListenerDefinition,
  type LoaderDefinition,
  primaryKeyColumns,
  type TableDefinition,
} from '../../engine/catalog/definitions.js';
import type { EngineLog } from '../../engine/engine-log.js';
import type { LoaderHost } from '../../engine/loader-host.js';
import { SqlError } from '../../sql/sql-error.js';
import type { ExternalValue } from '../../sql/types/external-value.js';
import { SYNCHRONIZER_CLASSES } from '../builtin/listener-classes.js';
import { BUILT_IN_LOADERS } from './built-in-loader.js';
import { LoaderThread } from './loader-thread.js';

const CHECK_TIMEOUT_MS = 10_000;

export interface LoaderEnvironment {
  readonly log: EngineLog;
  /** The file of a module under the class path. Throws a `SqlError` if there is none. */
  resolveModule(name: string): string;
}

/** Gives each loader a thread when a key is first asked of it, and another when that one retires. */
export class LoaderRegistry implements LoaderHost {
  private readonly threadsByLoaderId = new Map<number, LoaderThread>();
  /** With those that are retiring. */
  private readonly threads = new Set<LoaderThread>();
  private refusal: SqlError | undefined;

  constructor(private readonly environment: LoaderEnvironment) {}

  async check(loader: LoaderDefinition): Promise<void> {
    const thread = this.spawn(loader);
    try {
      await thread.call({ kind: 'check' }, CHECK_TIMEOUT_MS);
    } catch (error) {
      throw new SqlError('42P17', (error as SqlError).message);
    } finally {
      thread.retire();
    }
  }

  async load(loader: LoaderDefinition, table: TableDefinition, key: readonly ExternalValue[]): Promise<unknown> {
    let thread = this.threadsByLoaderId.get(loader.id);
    if (!thread?.isServing) {
      thread = this.spawn(loader);
      this.threadsByLoaderId.set(loader.id, thread);
    }
    const all = table.columns.map(({ name }) => name);
    const columns = { all, key: primaryKeyColumns(table).map((position) => all[position]) };
    return thread.call({ kind: 'load', schema: table.schema, table: table.name, key, columns }, loader.timeoutMs);
  }

  release({ id }: LoaderDefinition): void {
    this.threadsByLoaderId.get(id)?.retire();
    this.threadsByLoaderId.delete(id);
  }

  writesBehind({ moduleName }: ListenerDefinition): boolean {
    return moduleName !== null && SYNCHRONIZER_CLASSES.includes(moduleName);
  }

  /** Fails the loads under way, so that none is stored after the engine has closed, and ends every thread. */
  async close(): Promise<void> {
    this.refusal = new SqlError('57P01', 'the server is shutting down');
    for (const thread of this.threads) thread.abandon(this.refusal);
    await Promise.all(Array.from(this.threads, ({ ended }) => ended));
  }

  private spawn({ moduleName, params }: LoaderDefinition): LoaderThread {
    if (this.refusal !== undefined) throw this.refusal;
    const builtIn = BUILT_IN_LOADERS.get(moduleName);
    const path = builtIn === undefined ? this.environment.resolveModule(moduleName) : fileURLToPath(builtIn);
    const thread = new LoaderThread(
      moduleName,
      { path, isBuiltIn: builtIn !== undefined, params },
      this.environment.log,
    );
    this.threads.add(thread);
    void thread.ended.then(() => this.threads.delete(thread));
    return thread;
  }
}
