import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { becomesReady, type Patience } from './becomes-ready.js';
import { ensureDebianPackage } from './debian-package.js';
import { freePort, LOOPBACK } from './free-port.js';

const DEBIAN_PROGRAM = '/usr/bin/etcd';
const START: Patience = { timeoutMs: 60_000, intervalMs: 25 };

export interface EtcdOptions {
  /** 1 by default. */
  readonly size?: number;
  /** The address that clients use; loopback by default. */
  readonly host?: string;
}

export interface EtcdNode {
  /** `host:port` */
  readonly endpoint: string;
  /** For SIGSTOP and SIGCONT. */
  signal(name: NodeJS.Signals): void;
  /** Ends it as a crash would. */
  kill(): Promise<void>;
  /** Starts it again on the same ports and data, and resolves once it has a leader. */
  start(): Promise<void>;
}

export interface EtcdServer {
  readonly nodes: readonly EtcdNode[];
  readonly endpoints: readonly string[];
  /** Ends every node and deletes the data. */
  stop(): Promise<void>;
}

/** Debian's etcd, installed if it is missing. TEST_ETCD names another, to try another version. */
export function etcdProgram(): string {
  if (process.env.TEST_ETCD) return process.env.TEST_ETCD;
  ensureDebianPackage('etcd-server', DEBIAN_PROGRAM);
  return DEBIAN_PROGRAM;
}

/** Starts an empty etcd cluster with etcd's default settings, on free ports. */
export async function startEtcd({ size = 1, host = LOOPBACK }: EtcdOptions = {}): Promise<EtcdServer> {
  const program = etcdProgram();
  const dir = mkdtempSync(join(tmpdir(), 'gridd-etcd-'));
  const ports = new Set<number>();
  while (ports.size < 2 * size) ports.add(await freePort());
  const peerUrls = [...ports].slice(size).map((port) => `http://${LOOPBACK}:${port}`);
  const children: (ChildProcess | undefined)[] = [];

  const nodes = [...ports].slice(0, size).map((port, index): EtcdNode => {
    const endpoint = `${host}:${port}`;
    const logPath = join(dir, `node${index}.log`);
    const flags = [
      `--name=node${index}`,
      `--data-dir=${join(dir, `node${index}`)}`,
      `--listen-client-urls=http://${endpoint}`,
      `--advertise-client-urls=http://${endpoint}`,
      `--listen-peer-urls=${peerUrls[index]}`,
      `--initial-advertise-peer-urls=${peerUrls[index]}`,
      `--initial-cluster=${peerUrls.map((url, other) => `node${other}=${url}`).join(',')}`,
    ];
    return {
      endpoint,
      signal: (name) => void children[index]?.kill(name),
      async kill() {
        const child = children[index];
        if (child?.kill('SIGKILL')) await once(child, 'exit');
      },
      async start() {
        const log = openSync(logPath, 'a');
        const env = process.arch === 'x64' ? {} : { ETCD_UNSUPPORTED_ARCH: process.arch };
        const child = spawn(program, flags, { env, stdio: ['ignore', log, log] });
        closeSync(log);
        children[index] = child;
        if (await becomesReady(child, START, () => checkHealth(endpoint))) return;
        throw new Error(`etcd did not start:\n${readFileSync(logPath, 'utf8')}`);
      },
    };
  });

  const abandon = (): void => {
    for (const child of children) child?.kill('SIGKILL');
    rmSync(dir, { recursive: true, force: true, maxRetries: 5 });
  };
  const stop = async (): Promise<void> => {
    process.off('exit', abandon);
    await Promise.all(nodes.map((node) => node.kill()));
    abandon();
  };
  process.once('exit', abandon);
  try {
    await Promise.all(nodes.map((node) => node.start()));
  } catch (error) {
    await stop();
    throw error;
  }
  return { nodes, endpoints: nodes.map(({ endpoint }) => endpoint), stop };
}

async function checkHealth(endpoint: string): Promise<void> {
  const response = await fetch(`http://${endpoint}/health`, { signal: AbortSignal.timeout(2000) });
  if (!(await response.text()).includes('"true"')) throw new Error('etcd has no leader yet');
}
