import { delimiter, resolve } from 'node:path';
import { InvalidArgumentError, type Option } from 'commander';
import { DEFAULT_PORT } from '../../protocol/requests.js';
import type { LogLevel, ServerOptions } from '../../server/server-api.js';
import { byteSize, flag, switchFlag, wholeNumber } from '../flags.js';
import { type MemberFlags, memberFlags, memberOptions } from './member-flags.js';
import { type SecurityFlags, securityFlags, securityOptions } from './security-flags.js';

export interface StartFlags extends SecurityFlags, MemberFlags {
  readonly dir: string;
  readonly clientPort: number;
  readonly bindAddress: string;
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

/** What describes a server, apart from its folder. */
export function startFlags(): Option[] {
  return [
    flag('--client-port <port>', 'the port; 0 takes a free one')
      .default(DEFAULT_PORT)
      .argParser(wholeNumber(0, 65_535)),
    flag('--bind-address <address>', 'the address to listen on; one beyond loopback needs a user').default('127.0.0.1'),
    flag('--heap-size <size>', 'the memory budget, such as 512m or 2g').argParser(byteSize),
    levelFlag('--eviction-heap-percentage', 'where LRUHEAPPERCENT tables start to evict; 80 by default'),
    levelFlag('--critical-heap-percentage', 'where writes are refused; 90 by default'),
    levelFlag('--eviction-offheap-percentage', 'another name for --eviction-heap-percentage'),
    levelFlag('--critical-offheap-percentage', 'another name for --critical-heap-percentage'),
    flag('--classpath <folders>', 'folders of listener modules, separated as in PATH'),
    flag('--allow-files <folder>', 'a folder whose files SQL may read and write; may be repeated').argParser(
      (folders, earlier: readonly string[] = []) => [
        ...earlier,
        ...folders
          .split(delimiter)
          .filter(Boolean)
          .map((folder) => resolve(folder)),
      ],
    ),
    flag('--slow-statement-ms <ms>', 'log statements that take this long; 1000 by default').argParser(
      wholeNumber(0, 0x7fff_ffff),
    ),
    flag('--log-level <level>', 'info, warn or error; info by default'),
    switchFlag('--persist-tables', 'make PERSISTENT the default for new tables'),
    flag('--allow-origin <origins>', 'sites whose pages may connect, separated by commas').argParser(
      (text, earlier: string[] = []) => [...earlier, ...text.split(',')],
    ),
    ...securityFlags(),
    ...memberFlags(),
  ];
}

function levelFlag(name: string, description: string): Option {
  return flag(`${name} <percent>`, description).argParser((text) => {
    if (/^\d+(\.\d+)?$/.test(text) && Number(text) <= 100) return Number(text);
    throw new InvalidArgumentError('Give a percentage from 0 to 100.');
  });
}

export function serverOptions(flags: StartFlags): ServerOptions & { dir: string } {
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
    ...memberOptions(flags),
  };
}
