// Runs the job workflow until it is interrupted. Start it with `npm run example:job-workflow`.
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Command } from 'commander';
import { startServer } from 'gridd';
import { connect } from 'gridd/client';
import { startSite } from './web/site.mjs';
import { openWorkflow } from './workflow.mjs';

const command = new Command('npm run example:job-workflow --')
  .option('--port <port>', "the pages' port; 0 takes a free one", '0')
  .option('--smtp <url>', 'send mail through this server, such as smtp://localhost:25, and do not show it')
  .parse();
const { port, smtp } = command.opts();
if (!/^\d+$/.test(port) || Number(port) > 65_535) command.error('error: --port must be from 0 to 65535');

const interrupted = new Promise((resolve) => {
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, resolve);
});
const folder = await mkdtemp(join(tmpdir(), 'gridd-job-workflow-'));
/** @type {(() => unknown)[]} */
const undo = [() => rm(folder, { recursive: true, force: true })];
try {
  const server = await startServer({ dir: folder });
  undo.push(() => server.stop());
  const client = await connect(server);
  const system = await openWorkflow(client, server).finally(() => client.close());
  undo.push(() => system.close());
  if (smtp)
    await system.startMailer({ url: smtp, from: 'jobs@example.com', onError: (error) => console.error(`${error}`) });
  const site = await startSite(system, { port: Number(port), showsMail: !smtp });
  undo.push(site.close);
  console.log(`  Page:    ${site.url}\n  SQL:     npx gridd sql --port ${server.port}\n`);
  console.log('Ctrl-C stops the example and removes its data.');
  await interrupted;
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
}
for (const step of undo.reverse()) await step();
