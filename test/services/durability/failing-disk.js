import { execFileSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { constants } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { temporaryFolder } from '../../support/grid.js';

/**
 * Gives `env`, for a server that is to have a failing disk; `fail(call, code, pathPart)`, after which writes of
 * 'pages', writes of a 'header', or each 'flush' fail with that error in the matching files; and `mend()`.
 * With 'doubt', each flush fails, and so does the erasing of a log's record.
 */
export function failingDisk(t) {
  const folder = temporaryFolder(t);
  const [library, orders] = [join(folder, 'failing-disk.so'), join(folder, 'orders')];
  execFileSync('cc', ['-shared', '-fPIC', '-o', library, fileURLToPath(new URL('failing-disk.c', import.meta.url))]);
  return {
    env: { LD_PRELOAD: library, FAILING_DISK: orders },
    fail: (call, code, pathPart = '/') => writeFileSync(orders, `${call} ${constants.errno[code]} ${pathPart}\n`),
    mend: () => rmSync(orders, { force: true }),
  };
}

/** From now on, the kernel refuses a spawned server's writes past this point of any file. */
export function limitFileSize(grid, sizeBytes = 'unlimited') {
  execFileSync('prlimit', [`--pid=${grid.process.pid}`, `--fsize=${sizeBytes}:`]);
}
