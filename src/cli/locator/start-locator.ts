import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { systemErrorText } from '../../server/system-error-text.js';
import { formatAddress } from '../address.js';
import { CommandError } from '../command-error.js';
import { askLocator } from './ask-locator.js';
import { type LocatorFlags, type LocatorPlan, planLocator } from './locator-plan.js';
import {
  findLocator,
  locatorLogPath,
  locatorPidPath,
  readLocatorRecord,
  writeLocatorRecord,
} from './locator-record.js';
import { spawnEtcd } from './spawn-etcd.js';

const START_TIMEOUT_MS = 30_000;
/** The first of a group cannot answer until the second is started, which a script does only once this has returned. */
const GROUP_PATIENCE_MS = 2500;
const ANSWER_TIMEOUT_MS = 1000;
const POLL_INTERVAL_MS = 25;

/** Starts etcd in a process of its own. Throws `CommandError` or `StartupError`, and then leaves nothing running. */
export async function startLocator(flags: LocatorFlags): Promise<LocatorPlan> {
  const { dir } = flags;
  const running = findLocator(dir);
  if (running) throw new CommandError(`a locator (pid ${running.pid}) is already running in ${dir}`);
  const plan = await planLocator(flags);
  checkSameGroup(dir, plan);
  const child = await spawnEtcd(flags, plan);
  if (flags.foreground) for (const signal of ['SIGTERM', 'SIGINT', 'SIGHUP']) process.on(signal, () => child.kill());
  try {
    writeLocatorRecord(dir, plan, child.pid as number);
    const remark = (await comesToServe(child, plan, dir)) ? '' : '; it serves once most of its group is running';
    console.log(`the locator is listening on ${formatAddress(plan)} (pid ${child.pid}, data in ${dir})${remark}`);
  } catch (error) {
    if (child.kill('SIGKILL')) await once(child, 'exit');
    rmSync(locatorPidPath(dir), { force: true });
    throw new CommandError(`the locator did not start: ${systemErrorText(error)}`);
  }
  if (!flags.foreground) child.unref();
  child.once('exit', (code) => {
    if (!flags.foreground) return;
    rmSync(locatorPidPath(dir), { force: true });
    if (code === 0 || child.signalCode === 'SIGTERM') return;
    console.error(`error: etcd has ended; see ${locatorLogPath(dir)}`);
    process.exitCode = 1;
  });
  return plan;
}

/** Once it has data, etcd ignores the flags that name its group, and would quietly go on as it was. */
function checkSameGroup(dir: string, plan: LocatorPlan): void {
  const earlier = readLocatorRecord(dir)?.plan;
  if (earlier === undefined || !existsSync(join(dir, 'etcd', 'member', 'wal'))) return;
  if (describe(earlier) === describe(plan)) return;
  throw new CommandError(
    `the locator in ${dir} was made to run ${describe(earlier)}; start it so, or use a new folder`,
  );
}

function describe(plan: LocatorPlan): string {
  if (plan.group.length === 0) return 'alone';
  const group = plan.group.map(formatAddress).join(',');
  return `at ${formatAddress(plan)}, ${plan.tls ? 'with' : 'without'} TLS, with --locators ${group}`;
}

/** False if it listens but waits for its group. */
async function comesToServe(child: ChildProcess, plan: LocatorPlan, dir: string): Promise<boolean> {
  const startMs = performance.now();
  for (;;) {
    const failure = await askLocator(plan, ANSWER_TIMEOUT_MS).then(
      () => null,
      (error: Error) => error,
    );
    if (child.exitCode !== null || child.signalCode !== null) throw new Error(lastWords(dir));
    if (failure === null) return true;
    const waitedMs = performance.now() - startMs;
    // No waiting mends a certificate that has the wrong name, use or authority.
    if (waitedMs > START_TIMEOUT_MS || /CERT|SIGNATURE|PURPOSE|bad certificate/.test(failure.message)) throw failure;
    if (plan.group.length > 0 && waitedMs > GROUP_PATIENCE_MS && (await accepts(plan))) return false;
    await sleep(POLL_INTERVAL_MS);
  }
}

function accepts({ boundIp, port }: LocatorPlan): Promise<boolean> {
  const socket = connect(port, boundIp);
  return once(socket, 'connect')
    .then(
      () => true,
      () => false,
    )
    .finally(() => socket.destroy());
}

function lastWords(dir: string): string {
  const path = locatorLogPath(dir);
  const line = readFileSync(path, 'utf8').trimEnd().split('\n').at(-1) ?? '';
  return `${/"error":"(.*?)"[,}]/.exec(line)?.[1] ?? 'etcd ended'}; see ${path}`;
}
