// Runs a grid, the order server and this shop until it is interrupted. Start it with `npm run example:shop`.
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { startServer } from 'gridd';
import { connect } from 'gridd/client';
import { initOrders, openOrderSystem, serveOrders } from 'gridd/orders';
import { addShopRules } from './shop-rules.mjs';

const HERE = fileURLToPath(new URL('.', import.meta.url));

// Not `once`: under npm, one Ctrl-C arrives both from the terminal and from npm.
const interrupted = new Promise((done) => {
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(name, done);
});
/** @type {(() => Promise<unknown>)[]} */
const cleanUps = [];

try {
  const { values } = parseArgs({ options: { port: { type: 'string', default: '0' }, dir: { type: 'string' } } });
  if (!/^\d+$/.test(values.port)) throw new Error('--port must be a whole number');
  // npm runs a script in the project's root, and says in INIT_CWD where it was typed.
  const dir = values.dir
    ? resolve(process.env.INIT_CWD ?? '', values.dir)
    : await mkdtemp(join(tmpdir(), 'gridd-shop-'));
  if (!values.dir) cleanUps.push(() => rm(dir, { recursive: true, force: true }));

  const grid = await startServer({ dir });
  cleanUps.push(() => grid.stop());
  const connection = { host: grid.host, port: grid.port };
  const client = await connect(connection);
  cleanUps.push(() => client.close());
  await initOrders(client);

  const system = await openOrderSystem({ connection, site: join(HERE, 'site.json') });
  cleanUps.push(() => system.close());
  if ((await system.catalog.list({ limit: 1 })).length === 0) {
    await initOrders(client, { sample: true });
    await addShopRules(system);
  }
  if (system.canSendMail) await system.startMailer({ onError: console.error });
  const server = await serveOrders(system, { port: Number(values.port), pages: join(HERE, 'page') });
  cleanUps.push(() => server.close());

  console.log(`
  Shop:    ${server.url}/
  Editor:  ${server.setupUrl ?? server.editorUrl}
  SQL:     npx gridd sql --port ${grid.port}

Ctrl-C stops the shop${values.dir ? '' : ' and removes its data'}.`);
  await interrupted;
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
}
for (const cleanUp of cleanUps.reverse()) await cleanUp();
