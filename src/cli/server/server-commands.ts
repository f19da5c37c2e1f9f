import { resolve } from 'node:path';
import type { Command } from 'commander';
import { dirFlag, switchFlag } from '../flags.js';
import { type StartFlags, serverOptions, startFlags } from './start-flags.js';

/** Each action loads its own modules, so that no command pays for the engine unless it runs one. */
export function addServerCommands(program: Command): void {
  const server = program.command('server').description('start, stop or inspect a server');

  const start = server
    .command('start')
    .description('start a server, and return once its port accepts')
    .addOption(dirFlag())
    .addOption(switchFlag('--foreground', 'stay in this process until SIGTERM or Ctrl-C'))
    .action(async (flags: StartFlags & { foreground?: boolean }) => {
      const options = serverOptions(flags);
      if (flags.foreground) await (await import('./start-in-foreground.js')).startInForeground(options);
      else await (await import('./start-detached.js')).startDetached(options);
    });
  for (const option of startFlags()) start.addOption(option);

  server
    .command('stop')
    .description('stop the server of a folder, and return once it has gone')
    .addOption(dirFlag())
    .action(async ({ dir }: { dir: string }) => (await import('./stop-server.js')).stopServer(resolve(dir)));

  server
    .command('status')
    .description('describe the server of a folder; the exit status is 3 if there is none')
    .addOption(dirFlag())
    .action(async ({ dir }: { dir: string }) => (await import('./show-status.js')).showStatus(resolve(dir)));
}
