import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { connect } from 'amqplib';
import { becomesReady, type Patience } from './becomes-ready.js';
import { ensureDebianPackage } from './debian-package.js';
import { freePort, LOOPBACK } from './free-port.js';

/** The one in /usr/sbin would switch to the system's account and folders. */
const SERVER = '/usr/lib/rabbitmq/bin/rabbitmq-server';
const USER = 'tester';
const PASSWORD = 'warren-0f-carrots';
const START: Patience = { timeoutMs: 180_000, intervalMs: 200 };
/** For every Erlang node that starts: distribution on loopback only, no epmd of its own, and no busy waiting. */
const ERLANG_FLAGS =
  '-start_epmd false -kernel inet_dist_use_interface {127,0,0,1} +sbwt none +sbwtdcpu none +sbwtdio none';

export interface RabbitServer {
  /** With the user and the password. */
  readonly url: string;
  readonly password: string;
  /** Stops the broker, runs `work`, and starts it again on the same port and data. */
  whileDown(work: () => Promise<void>): Promise<void>;
  /** Ends the broker and deletes its data. */
  stop(): Promise<void>;
}

/** Starts an empty RabbitMQ. Its AMQP port, its distribution port and its epmd are free ports on loopback. */
export async function startRabbitMq(): Promise<RabbitServer> {
  ensureDebianPackage('rabbitmq-server', SERVER);
  const dir = mkdtempSync(join(tmpdir(), 'gridd-rabbitmq-'));
  const ports = new Set<number>();
  while (ports.size < 3) ports.add(await freePort());
  const [port, distributionPort, epmdPort] = ports;
  const env = prepareFolder(dir, port, distributionPort, epmdPort);
  const url = `amqp://${USER}:${PASSWORD}@${LOOPBACK}:${port}`;
  const logPath = join(dir, 'output');
  const epmd = spawn('epmd', ['-address', LOOPBACK, '-port', String(epmdPort)], { stdio: 'ignore' });
  let server: ChildProcess | undefined;

  const launch = async (): Promise<void> => {
    const log = openSync(logPath, 'a');
    // The script's Erlang is its child, so they get a process group to be killed by.
    server = spawn(SERVER, { cwd: dir, env, detached: true, stdio: ['ignore', log, log] });
    closeSync(log);
    if (!(await becomesReady(server, START, async () => (await connect(url)).close())))
      throw new Error(`RabbitMQ did not start:\n${readFileSync(logPath, 'utf8')}`);
  };
  const whileDown = async (work: () => Promise<void>): Promise<void> => {
    if (server?.kill('SIGTERM')) await once(server, 'exit');
    await work().finally(launch);
  };
  const abandon = (): void => {
    if (server?.pid !== undefined && server.exitCode === null) process.kill(-server.pid, 'SIGKILL');
    epmd.kill('SIGKILL');
    rmSync(dir, { recursive: true, force: true, maxRetries: 5 });
  };
  const stop = async (): Promise<void> => {
    process.off('exit', abandon);
    abandon();
  };
  process.once('exit', abandon);

  try {
    await launch();
    return { url, password: PASSWORD, whileDown, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

/** Writes the broker's settings, and returns the environment that keeps it to them and to the folder. */
function prepareFolder(dir: string, port: number, distributionPort: number, epmdPort: number): NodeJS.ProcessEnv {
  const settings = [`listeners.tcp.1 = ${LOOPBACK}:${port}`, `default_user = ${USER}`, `default_pass = ${PASSWORD}`];
  writeFileSync(join(dir, 'rabbitmq.conf'), `${settings.join('\n')}\n`);
  writeFileSync(join(dir, 'enabled_plugins'), '[].\n');
  return {
    PATH: process.env.PATH,
    HOME: dir,
    LANG: 'C.UTF-8',
    ERL_AFLAGS: ERLANG_FLAGS,
    ERL_EPMD_ADDRESS: LOOPBACK,
    ERL_EPMD_PORT: String(epmdPort),
    RABBITMQ_NODENAME: 'rabbit@localhost',
    RABBITMQ_DIST_PORT: String(distributionPort),
    RABBITMQ_CONF_ENV_FILE: join(dir, 'rabbitmq-env.conf'),
    RABBITMQ_CONFIG_FILE: join(dir, 'rabbitmq.conf'),
    RABBITMQ_ADVANCED_CONFIG_FILE: join(dir, 'advanced.config'),
    RABBITMQ_ENABLED_PLUGINS_FILE: join(dir, 'enabled_plugins'),
    RABBITMQ_MNESIA_BASE: join(dir, 'data'),
    RABBITMQ_LOG_BASE: join(dir, 'logs'),
  };
}
