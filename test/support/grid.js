import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { connect } from 'gridd/client';

export const GRIDD = fileURLToPath(new URL('../../bin/gridd.js', import.meta.url));

// A leak of off-heap memory, or a use of it after it is freed, fails the test whose server it happens in.
process.env.GRIDD_AUDIT_MEMORY = '1';

const cleanups = new WeakMap();

/** Runs `work` after the test, last registered first; `t.after` would remove a folder before its server stops. */
export function afterTest(t, work) {
  if (!cleanups.has(t)) {
    cleanups.set(t, []);
    t.after(async () => {
      for (const cleanup of cleanups.get(t).reverse()) await cleanup();
    });
  }
  cleanups.get(t).push(work);
}

/** An empty folder that is removed after the test. */
export function temporaryFolder(t) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'gridd-test-')));
  afterTest(t, () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/**
 * Starts a server in this process, on a free port, and connects to it. `options` are those of `startServer`.
 * Gives `{ server, client, port, dir, connect(options), restart(options) }`. `restart` stops cleanly, starts
 * again on the same folder, and replaces `server`, `client` and `port`, so read them from the grid afterwards.
 * Set `login` to connect options, such as a user and a password, for every later connection to have.
 */
export async function startGrid(t, options = {}) {
  return startInProcess(t, options, await import('gridd'));
}

/** As `startGrid`, for a test that mocks a module of dist/. The package's own server is a bundle, with copies of them. */
export async function startUnbundledGrid(t, options = {}) {
  return startInProcess(t, options, await import('../../dist/index.js'));
}

function startInProcess(t, options, { startServer }) {
  return openGrid(t, options, async (grid, settings) => {
    grid.server = await startServer(settings);
    grid.port = grid.server.port;
    return grid.server.stop;
  });
}

/**
 * As `startGrid`, with the real `gridd` command in its own process. `options` may also have `args` and `env`.
 * In place of `server` it gives `process`, `output()` (all that it has printed), and `kill(signal = 'SIGKILL')`,
 * which resolves with `{ code, signal }` once it has gone. `restart` stops it with SIGTERM if it still runs.
 */
export function spawnGrid(t, options = {}) {
  return openGrid(t, options, async (grid, settings) => {
    const child = spawn(process.execPath, [GRIDD, 'server', 'start', '--foreground', ...toFlags(settings)], {
      env: environment(settings.env),
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    let output = '';
    const exited = once(child, 'close').then(([code, signal]) => ({ code, signal }));
    grid.process = child;
    grid.output = () => output;
    grid.kill = (signal = 'SIGKILL') => {
      child.kill(signal);
      return exited;
    };
    grid.port = await new Promise((resolve, reject) => {
      let port;
      const collect = (text) => {
        output += text;
        port ??= /listening on \S+:(\d+) /.exec(output)?.[1];
        if (port) resolve(Number(port));
      };
      child.stdout.setEncoding('utf8').on('data', collect);
      child.stderr.setEncoding('utf8').on('data', collect);
      exited.then(() => reject(new Error(`the server did not start: ${output}`)));
    });
    return () => grid.kill('SIGTERM');
  });
}

/** Runs the `gridd` command to its end, and gives `{ status, stdout, stderr }`. */
export async function runGridd(args, { input = '', env, cwd } = {}) {
  const child = spawn(process.execPath, [GRIDD, ...args.map(String)], { env: environment(env), cwd });
  const result = { status: null, stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr']) {
    child[stream].setEncoding('utf8').on('data', (text) => {
      result[stream] += text;
    });
  }
  // A command that reads no input may be gone before it is written.
  child.stdin.on('error', () => {}).end(input);
  [result.status] = await once(child, 'close');
  return result;
}

async function openGrid(t, options, start) {
  const clients = [];
  let stop = () => {};
  const close = async () => {
    await Promise.all(clients.splice(0).map((client) => client.close()));
    await stop();
  };
  const grid = {
    dir: options.dir ?? temporaryFolder(t),
    async connect(connectOptions) {
      const client = await connect({ port: grid.port, ...grid.login, ...connectOptions });
      clients.push(client);
      return client;
    },
    async restart(changes) {
      await close();
      stop = await start(grid, { drainTimeoutMs: 1000, ...options, dir: grid.dir, ...changes });
      grid.client = await grid.connect();
      return grid;
    },
  };
  afterTest(t, close);
  return grid.restart();
}

function toFlags({ dir, port = 0, classpath, memoryBudgetBytes, persistTables, args = [] }) {
  return [
    `--dir=${dir}`,
    `--client-port=${port}`,
    ...(classpath ? [`--classpath=${[classpath].flat().join(delimiter)}`] : []),
    ...(memoryBudgetBytes ? [`--heap-size=${memoryBudgetBytes}`] : []),
    ...(persistTables ? ['--persist-tables'] : []),
    ...args,
  ];
}

/** The developer's own GRIDD_* variables must not steer a test's commands. */
export function environment(extra) {
  return {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('GRIDD_'))),
    GRIDD_AUDIT_MEMORY: '1',
    ...extra,
  };
}
