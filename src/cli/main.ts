import { Command } from 'commander';
import { StartupError } from '../server/startup-error.js';
import { VERSION } from '../server/version.js';
import { addClusterCommands } from './cluster/cluster-commands.js';
import { CommandError } from './command-error.js';
import { addDiskCommands } from './disk/disk-commands.js';
import { addFileCommands } from './files/file-commands.js';
import { addLoadCommand } from './load/load-command.js';
import { addLocatorCommands } from './locator/locator-commands.js';
import { addInterchangeCommands } from './orders/interchange/interchange-commands.js';
import { addOrdersCommands } from './orders/orders-commands.js';
import { addPipelineCommands } from './orders/pipeline/pipeline-commands.js';
import { addServerCommands } from './server/server-commands.js';
import { addSqlCommand } from './sql/sql-command.js';
import { withStandardSpelling } from './standard-spelling.js';

const program = new Command('gridd')
  .description("An in-memory SQL data grid. Flags also work in gfxd's spelling (-dir=/data) and as GRIDD_* variables.")
  .version(VERSION)
  // Commander puts its "Did you mean" on a second line.
  .configureOutput({ outputError: (message, write) => write(`${message.trim().replaceAll('\n', ' ')}\n`) });
addServerCommands(program);
addLocatorCommands(program);
addClusterCommands(program);
addSqlCommand(program);
addFileCommands(program);
addLoadCommand(program);
addDiskCommands(program);
addOrdersCommands(program);
addPipelineCommands(program);
addInterchangeCommands(program);

try {
  await program.parseAsync(withStandardSpelling(program, process.argv.slice(2)), { from: 'user' });
} catch (error) {
  if (!(error instanceof CommandError || error instanceof StartupError)) throw error;
  console.error(`error: ${error.message}`);
  process.exitCode = 1;
}
