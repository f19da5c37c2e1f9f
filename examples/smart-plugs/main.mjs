// Runs the smart-plug demo until it is interrupted. Start it with `npm run example:smart-plugs`.
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { Command, InvalidArgumentError } from 'commander';
import { startServer } from 'gridd';
import { connect, createPool } from 'gridd/client';
import { debsSource } from './loader/debs-source.mjs';
import { Feed } from './loader/feed.mjs';
import { syntheticSource } from './loader/synthetic-source.mjs';
import { CLASSPATH, createSchema, waitForAverages } from './schema.mjs';
import { currentSecond } from './time-slices.mjs';
import { startSite } from './web/site.mjs';

/** @import { Server } from 'gridd' */
/** @import { Client } from 'gridd/client' */
/** @typedef {{ csv?: string, pastMinutes: number, port: number, importFlags: string[] }} Options */

/**
 * @param {string} text
 * @returns {number}
 */
function wholeNumber(text) {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}

/** @returns {Options} */
function readOptions() {
  const command = new Command('npm run example:smart-plugs --')
    .option('--csv <file>', 'replay a DEBS 2014 file; flags not listed here go to gridd import')
    .option('--past-minutes <n>', 'how much of the file is loaded at once, as the past', wholeNumber, 5)
    .option('--port <port>', "the page's port; 0 takes a free one", wholeNumber, 0)
    .allowUnknownOption()
    .allowExcessArguments()
    .parse();
  const { csv, pastMinutes, port } = command.opts();
  const [stray] = command.getOptionValueSource('pastMinutes') === 'cli' ? ['--past-minutes'] : command.args;
  if (csv === undefined && stray !== undefined) command.error(`error: '${stray}' has no meaning without --csv`);
  return { csv, pastMinutes, port, importFlags: command.args };
}

/**
 * @param {Client} client
 * @param {Server} server
 * @param {Options} options
 * @param {AbortSignal} signal
 * @returns {Promise<import('./loader/feed.mjs').Source>}
 */
async function openSource(client, server, { csv, pastMinutes, importFlags }, signal) {
  if (csv === undefined) return syntheticSource(currentSecond());
  // npm runs a script in the project's root, and says in INIT_CWD where it was typed.
  const path = resolve(process.env.INIT_CWD ?? '', csv);
  console.log(`Reading ${path}`);
  const source = await debsSource(client, { path, pastSeconds: pastMinutes * 60, server, importFlags, signal });
  if (source.remarks !== '') console.error(source.remarks);
  return source;
}

/**
 * Ends only by rejecting: with the signal's reason, or with a failure.
 * @param {Options} options
 * @param {AbortSignal} signal
 * @param {(cleanUp: () => Promise<void>) => void} atEnd
 * @returns {Promise<void>}
 */
async function run(options, signal, atEnd) {
  const folder = await mkdtemp(join(tmpdir(), 'gridd-smart-plugs-'));
  atEnd(() => rm(folder, { recursive: true, force: true }));
  const server = await startServer({ dir: join(folder, 'data'), classpath: CLASSPATH });
  atEnd(() => server.stop());
  const client = await connect(server);
  atEnd(() => client.close());
  await createSchema(client, join(folder, 'archive'));

  const source = await openSource(client, server, options, signal);
  const pool = createPool({ host: server.host, port: server.port, maxConnections: 4, maxWaiting: 64 });
  atEnd(() => pool.close());
  const site = await startSite(pool, { port: options.port, source: source.description });
  atEnd(site.close);

  console.log(`${source.description}. Loading the past.`);
  const feed = new Feed(client, source);
  await feed.catchUp(signal);
  await waitForAverages(client, signal);
  console.log(`
  Page:    ${site.url}
  SQL:     npx gridd sql --port ${server.port}
  Folder:  ${folder}

Ctrl-C stops the demo and removes the folder.`);

  await feed.follow(signal);
  console.log('The file has ended. The page stays up.');
  signal.throwIfAborted();
  await new Promise((_, reject) => signal.addEventListener('abort', () => reject(signal.reason)));
}

const options = readOptions();
const interrupt = new AbortController();
// Not `once`: under npm, one Ctrl-C arrives both from the terminal and from npm.
for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(name, () => interrupt.abort());

/** @type {(() => Promise<void>)[]} */
const cleanUps = [];
/**
 * @param {Error} error
 * @returns {void}
 */
function fail(error) {
  console.error(error.message);
  process.exitCode = 1;
}

await run(options, interrupt.signal, (cleanUp) => cleanUps.unshift(cleanUp)).catch((error) => {
  if (!interrupt.signal.aborted) fail(error);
});
for (const cleanUp of cleanUps) await cleanUp().catch(fail);
