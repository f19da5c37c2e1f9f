import { randomUUID } from 'node:crypto';
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { type Logger, pino } from 'pino';
import type { ClusterNode } from '../cluster/cluster-node.js';
import { Engine } from '../engine/engine.js';
import type { EngineOptions } from '../engine/engine-options.js';
import { DEFAULT_SESSION_LIMITS } from '../engine/session/connection.js';
import { ListenerRegistry } from '../events/listener-registry.js';
import { LoaderRegistry } from '../events/loaders/loader-registry.js';
import { LatencyRecorder } from '../net/latency-recorder.js';
import { Logins } from '../net/login/logins.js';
import { isLoopback } from '../net/loopback.js';
import { Port } from '../net/port.js';
import { AllowedFiles } from './allowed-files.js';
import { FolderLock } from './folder/folder-lock.js';
import { LogFile } from './folder/log-file.js';
import { httpRoutes, PLAIN_PATHS } from './routes/http-routes.js';
import type { LogLevel, Server, ServerOptions } from './server-api.js';
import { checkBinding, type ServerSettings, serverSettings } from './server-settings.js';
import { StartupError } from './startup-error.js';
import { type ServerStatus, statusRoute } from './status-route.js';
import { systemErrorText } from './system-error-text.js';
import { Teardown } from './teardown.js';
import { tuneCollector } from './tune-collector.js';
import { VERSION } from './version.js';

/**
 * Starts a server in this process, and resolves once its port accepts. Rejects with a `StartupError`.
 *
 * @example
 * import { startServer } from 'gridd';
 * import { connect } from 'gridd/client';
 *
 * const server = await startServer();
 * const client = await connect(server);
 * await client.query('CREATE TABLE plugs (id INT PRIMARY KEY)');
 * await client.close();
 * await server.stop();
 */
export async function startServer(options: ServerOptions = {}): Promise<Server> {
  const settings = serverSettings(options);
  tuneCollector();
  const teardown = new Teardown();
  try {
    const dir = options.dir === undefined ? await temporaryFolder(teardown) : resolve(options.dir);
    const lock = await step(`cannot write to ${dir}`, () => FolderLock.acquire(dir));
    teardown.add(() => lock.release());
    const log = await step(`cannot write to ${dir}`, () => openLog(dir, settings.logLevel, teardown));
    try {
      const { engine, listeners, node } = await openEngine(dir, settings, log, teardown);
      const token = randomUUID();
      const port = await openPort(engine, token, settings, log, teardown);
      const { host } = settings;
      await step(`cannot write to ${dir}`, () => lock.publish({ host, port, token }));
      if (node !== undefined) {
        await step('cannot join the cluster', () => node.announce(port));
        teardown.add(() => node.handOver());
      }
      listeners.open();
      log.info({ version: VERSION, host, port, dir }, 'server started');
      teardown.add(() => log.info({}, 'server stopping'));
      return { host, port, dir, stop: () => teardown.run(), stopped: teardown.finished };
    } catch (error) {
      log.error({ err: error }, 'server failed to start');
      throw error;
    }
  } catch (error) {
    // The first failure is the one to report.
    await teardown.run().catch(() => {});
    throw error;
  }
}

async function temporaryFolder(teardown: Teardown): Promise<string> {
  const dir = await step(`cannot write to ${tmpdir()}`, () => mkdtempSync(join(tmpdir(), 'gridd-')));
  teardown.add(() => rmSync(dir, { recursive: true, force: true }));
  return dir;
}

function openLog(dir: string, level: LogLevel, teardown: Teardown): Logger {
  const file = new LogFile(dir);
  const log = pino(
    {
      level,
      base: { pid: process.pid },
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
    },
    file,
  );
  teardown.add(() => {
    log.info({}, 'server stopped');
    file.close();
  });
  return log;
}

async function openEngine(
  dir: string,
  {
    classpath,
    fileFolders,
    memoryBudgetBytes,
    levels,
    persistTables,
    drainTimeoutMs,
    slowStatementMs,
    cluster,
  }: ServerSettings,
  log: Logger,
  teardown: Teardown,
): Promise<{ engine: Engine; listeners: ListenerRegistry; node?: ClusterNode }> {
  const { resolveModule } = classpath;
  const files = new AllowedFiles(fileFolders, realpathSync(dir), classpath.folders);
  const listeners: ListenerRegistry = new ListenerRegistry({ resolveModule, log, connect: () => engine.connect({}) });
  const loaders = new LoaderRegistry({ resolveModule, log });
  const onFatal = (fault: Error): void => void teardown.run(fault);
  let node: ClusterNode | undefined;
  let createCluster: EngineOptions['createCluster'];
  if (cluster !== null) {
    const { ClusterNode: Node } = await import('../cluster/cluster-node.js');
    createCluster = (services, explain) => {
      node = new Node(cluster, services, explain);
      return node.host;
    };
  }
  const engine = await step(`cannot open the data in ${dir}`, () =>
    Engine.open({
      dir,
      listeners,
      loaders,
      resolveModule,
      files,
      memoryBudgetBytes,
      levels,
      persistTables,
      slowStatementMs,
      log,
      onFatal,
      createCluster,
    }),
  );
  teardown.add(() => engine.close());
  teardown.add(() => node?.close());
  teardown.add(() => loaders.close());
  teardown.add(() => listeners.close(drainTimeoutMs));
  teardown.add(() => node?.stopDelivering(drainTimeoutMs));
  await step('cannot join the cluster', () => node?.join());
  engine.addReadinessCheck(() => node?.context.membership.isServing ?? true);
  return { engine, listeners, node };
}

async function openPort(
  engine: Engine,
  token: string,
  settings: ServerSettings,
  log: Logger,
  teardown: Teardown,
): Promise<number> {
  const { host, limits, allowedOrigins, tls } = settings;
  checkBinding(host, engine.users.size > 0);
  if (tls === undefined && !isLoopback(host)) log.warn({ host }, 'listening beyond loopback without TLS');
  const logins = new Logins(() => engine.users, log);
  const sessionLimits = {
    maxStatementMs: limits.statementTimeoutMs,
    maxCursors: limits.maxCursors,
    maxPreparedStatements: Math.min(limits.maxPreparedStatements, DEFAULT_SESSION_LIMITS.maxPreparedStatements),
  };
  const startedMs = Date.now();
  const latencies = new LatencyRecorder();
  const status = (): ServerStatus => ({
    version: VERSION,
    uptimeSeconds: Math.round((Date.now() - startedMs) / 1000),
    connections: port.connectionCount,
    residentBytes: process.memoryUsage.rss(),
    latency: latencies.summary(),
  });
  const port: Port = new Port(
    {
      connect: (options) => engine.connect({ ...options, limits: sessionLimits }),
      logins,
      limits,
      log,
      serverVersion: VERSION,
      recordLatency: latencies.record,
    },
    httpRoutes(engine, logins, statusRoute(token, status)),
    { allowedOrigins, tls, plainPaths: PLAIN_PATHS },
  );
  const number = await step(`cannot listen on ${host} port ${settings.port}`, () => port.listen(host, settings.port));
  teardown.add(() => port.close());
  engine.addMemoryGauge(() => port.bufferedBytes);
  return number;
}

/** Runs a step of start-up, and turns its failure into one line that begins with `context`. */
async function step<T>(context: string, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (cause) {
    throw cause instanceof StartupError ? cause : new StartupError(`${context}: ${systemErrorText(cause)}`, { cause });
  }
}
