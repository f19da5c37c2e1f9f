// The package as users get it, in a folder outside the checkout.
// @weight 55 s
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { ensureDebianPackage } from '../../build/tools/services/debian-package.js';
import { docBlocks } from '../support/doc-blocks.js';
import { eventually } from '../support/eventually.js';
import { afterTest, temporaryFolder } from '../support/grid.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
/** What `npm run` sets would point a nested npm back at the checkout. Its settings, such as the registry, stay. */
const ENV = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(GRIDD_|npm_(?!config_)|npm_config_local_prefix)/.test(name)),
);

const PROGRAM = `
import { type ChangeEvent, type Server, startServer } from 'gridd';
import { type Client, connect } from 'gridd/client';
import { initOrders, openOrderSystem, type RunResult } from 'gridd/orders';

export const tableOf = (event: ChangeEvent): string => event.table;
// @ts-expect-error The types are real ones, which refuse this.
export const wrong = () => startServer({ port: 'any' });

const server: Server = await startServer();
const client: Client = await connect(server);
await initOrders(client, { sample: true });
const system = await openOrderSystem({ connection: { host: server.host, port: server.port } });
const order = { ship_to_state: 'TX', ship_to_country: 'USA', Shipping_method: 'shipping_method_1', items: [{ SKU: '016-001', Quantity: 1 }] };
const result: RunResult = await system.run('plan', order);
console.log(result.order.get('_total_total'));
await Promise.all([system.close(), client.close()]);
await server.stop();
`;

async function run(cwd, command, args, env = {}) {
  return (await promisify(execFile)(command, args, { cwd, env: { ...ENV, ...env } })).stdout;
}

/** A repository of the files as they are now, whether or not they are committed. */
async function snapshotRepository(t) {
  const repository = temporaryFolder(t);
  const files = await run(ROOT, 'git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard']);
  for (const file of files.split('\0').filter(Boolean)) cpSync(join(ROOT, file), join(repository, file));
  const identity = ['-c', 'user.name=test', '-c', 'user.email=test@example.com'];
  for (const args of [
    ['init'],
    ['config', 'core.compression', '0'],
    ['add', '.'],
    [...identity, 'commit', '-m', 'Snapshot'],
  ])
    await run(repository, 'git', args);
  return `git+${pathToFileURL(repository)}`;
}

async function packedTarball(t) {
  const folder = temporaryFolder(t);
  return join(
    folder,
    (await run(ROOT, 'npm', ['pack', '--silent', '--pack-destination', folder])).trim().split('\n').at(-1),
  );
}

async function checkCommand(t, project) {
  const gridd = (...args) => run(project, join(project, 'node_modules/.bin/gridd'), args);
  mkdirSync(join(project, 'listeners'));
  cpSync(join(ROOT, 'examples/listeners/PrintChanges.mjs'), join(project, 'listeners/PrintChanges.mjs'));
  const [, port] = /listening on \S+:(\d+) /.exec(
    await gridd('server', 'start', '--client-port=0', '--classpath=listeners'),
  );
  afterTest(t, () => gridd('server', 'stop'));
  const rows = await run(project, 'sh', ['-c', docBlocks('README.md', 'sh')[1]], { GRIDD_PORT: port });
  assert.match(rows, /^\W*3\W+2\W+1\W*$/m);
  const printed = () => readFileSync(join(project, 'gridd-data/gridd.out'), 'utf8');
  await eventually(() => assert.ok(printed().includes(docBlocks('README.md', 'text')[0]), printed()));

  const page = new URL(`http://127.0.0.1:${port}/`);
  const assets = Array.from(
    (await (await fetch(page)).text()).matchAll(/(?:src|href)="([^"]+\.(?:js|css))"/g),
    ([, path]) => path,
  );
  assert.ok(assets.length >= 2, 'the console has a script and a style sheet');
  for (const path of assets) assert.ok((await (await fetch(new URL(path, page))).text()).length > 1000, path);
}

async function checkLibrary(project) {
  const compilerOptions = { module: 'NodeNext', target: 'ES2023', strict: true, types: ['node'] };
  writeFileSync(join(project, 'tsconfig.json'), JSON.stringify({ compilerOptions, files: ['main.ts'] }));
  writeFileSync(join(project, 'main.ts'), PROGRAM);
  await run(project, process.execPath, [join(ROOT, 'node_modules/typescript/bin/tsc')]).catch(({ stdout }) =>
    assert.fail(stdout),
  );
  assert.equal(await run(project, process.execPath, ['main.js']), '2190\n');
}

test('the command, listeners, console and typed imports work', async (t) => {
  // The second installation finds the dependencies in place, and nothing else.
  const project = temporaryFolder(t);
  for (const [source, find] of [
    ['npm pack', packedTarball],
    ['a git URL', snapshotRepository],
  ]) {
    await t.test(`installed from ${source}`, async (t) => {
      for (const name of readdirSync(project)
        .filter((name) => name !== 'node_modules')
        .concat('node_modules/gridd')) {
        rmSync(join(project, name), { recursive: true, force: true });
      }
      const manifest = { name: 'user-project', private: true, type: 'module' };
      writeFileSync(join(project, 'package.json'), JSON.stringify(manifest));
      const flags = ['--no-audit', '--no-fund', '--prefer-offline'];
      await run(project, 'npm', ['install', ...flags, await find(t), '@types/node@20']);
      await checkCommand(t, project);
      await checkLibrary(project);
    });
  }
});

test('systemd accepts the example unit', async () => {
  ensureDebianPackage('systemd', '/usr/bin/systemd-analyze');
  const { stdout, stderr } = await promisify(execFile)('systemd-analyze', [
    'verify',
    join(ROOT, 'examples/systemd/gridd.service'),
  ]);
  assert.equal(stdout + stderr, '');
});
