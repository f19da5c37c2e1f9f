import { delimiter, resolve } from 'node:path';
import { type Command, InvalidArgumentError, type Option } from 'commander';
import { DEFAULT_PORT } from '../../protocol/requests.js';
import type { LogLevel, ServerOptions } from '../../server/server-api.js';
import { byteSize, dirFlag, flag, switchFlag, unsupportedFlag, wholeNumber } from '../flags.js';
import { type SecurityFlags, securityFlags, securityOptions } from './security-flags.js';

interface StartFlags extends SecurityFlags {
  readonly dir: string;
  readonly clientPort: number;
  readonly bindAddress: string;
  readonly foreground?: boolean;
  readonly heapSize?: number;
  readonly evictionHeapPercentage?: number;
  readonly criticalHeapPercentage?: number;
  readonly evictionOffheapPercentage?: number;
  readonly criticalOffheapPercentage?: number;
  readonly classpath?: string;
  readonly allowFiles?: readonly string[];
  readonly slowStatementMs?: number;
  readonly logLevel?: LogLevel;
  readonly persistTables?: boolean;
  readonly allowOrigin?: string[];
}

/** Each action loads its own modules, so that no command pays for the engine unless it runs one. */
export function addServerCommands(program: Command): void {
  const server = program.command('server').description('start, stop or inspect a server');

  const start = server
    .command('start')
    .description('start a server, and return once its port accepts')
    .addOption(dirFlag())
    .addOption(
      flag('--client-port <port>', 'the port; 0 takes a free one')
        .default(DEFAULT_PORT)
        .argParser(wholeNumber(0, 65_535)),
    )
    .addOption(
      flag('--bind-address <address>', 'the address to listen on; one beyond loopback needs a user').default(
        '127.0.0.1',
      ),
    )
    .addOption(switchFlag('--foreground', 'stay in this process until SIGTERM or Ctrl-C'))
    .addOption(flag('--heap-size <size>', 'the memory budget, such as 512m or 2g').argParser(byteSize))
    .addOption(levelFlag('--eviction-heap-percentage', 'where LRUHEAPPERCENT tables start to evict; 80 by default'))
    .addOption(levelFlag('--critical-heap-percentage', 'where writes are refused; 90 by default'))
    .addOption(levelFlag('--eviction-offheap-percentage', 'another name for --eviction-heap-percentage'))
    .addOption(levelFlag('--critical-offheap-percentage', 'another name for --critical-heap-percentage'))
    .addOption(unsupportedFlag('--locators'))
    .addOption(flag('--classpath <folders>', 'folders of listener modules, separated as in PATH'))
    .addOption(
      flag('--allow-files <folder>', 'a folder whose files SQL may read and write; may be repeated').argParser(
        (folders, earlier: readonly string[] = []) => [
          ...earlier,
          ...folders
            .split(delimiter)
            .filter(Boolean)
            .map((folder) => resolve(folder)),
        ],
      ),
    )
    .addOption(
      flag('--slow-statement-ms <ms>', 'log statements that take this long; 1000 by default').argParser(
        wholeNumber(0, 0x7fff_ffff),
      ),
    )
    .addOption(flag('--log-level <level>', 'info, warn or error; info by default'))
    .addOption(switchFlag('--persist-tables', 'make PERSISTENT the default for new tables'))
    .addOption(flag('--server-groups <names>', 'has no effect: a lone server is in every group'))
    .addOption(
      flag('--allow-origin <origins>', 'sites whose pages may connect, separated by commas').argParser(
        (text, earlier: string[] = []) => [...earlier, ...text.split(',')],
      ),
    )
    .action(async (flags: StartFlags) => {
      const options = serverOptions(flags);
      if (flags.foreground) await (await import('./start-in-foreground.js')).startInForeground(options);
      else await (await import('./start-detached.js')).startDetached(options);
    });
  for (const option of securityFlags()) start.addOption(option);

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

function levelFlag(name: string, description: string): Option {
  return flag(`${name} <percent>`, description).argParser((text) => {
    if (/^\d+(\.\d+)?$/.test(text) && Number(text) <= 100) return Number(text);
    throw new InvalidArgumentError('Give a percentage from 0 to 100.');
  });
}

function serverOptions(flags: StartFlags): ServerOptions & { dir: string } {
  return {
    dir: resolve(flags.dir),
    port: flags.clientPort,
    host: flags.bindAddress,
    classpath: flags.classpath,
    allowFiles: flags.allowFiles,
    memoryBudgetBytes: flags.heapSize,
    evictionPercent: flags.evictionHeapPercentage ?? flags.evictionOffheapPercentage,
    criticalPercent: flags.criticalHeapPercentage ?? flags.criticalOffheapPercentage,
    slowStatementMs: flags.slowStatementMs,
    logLevel: flags.logLevel,
    persistTables: flags.persistTables,
    allowedOrigins: flags.allowOrigin,
    ...securityOptions(flags),
  };
}
