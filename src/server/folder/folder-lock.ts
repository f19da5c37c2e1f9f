import { randomInt, randomUUID } from 'node:crypto';
import { renameSync, rmSync, utimes, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { createFolder } from '../../storage/disk/create-folder.js';
import { StartupError } from '../startup-error.js';
import {
  CLAIM_SUFFIX,
  type Claim,
  claimsFolder,
  type Endpoint,
  folderId,
  HEARTBEAT_EXPIRY_MS,
  HEARTBEAT_MS,
  readClaims,
} from './claims.js';
import { processBirth, processSpace } from './process-identity.js';

/**
 * Keeps a data folder to one server. Node cannot lock a file, and two servers that both replace a stale
 * lock file would both win. So each writes a claim of its own and then looks for others: of any two,
 * the later to write sees the earlier. `gridd.pid` is for scripts, and decides nothing.
 */
export class FolderLock {
  private readonly path: string;
  private readonly claim: Claim;
  private heartbeat: NodeJS.Timeout | undefined;

  private constructor(private readonly dir: string) {
    this.path = join(claimsFolder(dir), randomUUID() + CLAIM_SUFFIX);
    this.claim = { pid: process.pid, birth: processBirth(process.pid), space: processSpace(), folderId: folderId(dir) };
  }

  /** Creates the folder if need be. Rejects with `StartupError` if it is in use, or with the file system's error. */
  static async acquire(dir: string): Promise<FolderLock> {
    createFolder(claimsFolder(dir));
    const lock = new FolderLock(dir);
    // Two that see each other both step back, and the first to return wins.
    while (!lock.tryClaim()) await sleep(randomInt(1, 50));
    try {
      writeFileSync(join(dir, 'gridd.pid'), `${process.pid}\n`);
    } catch (error) {
      rmSync(lock.path);
      throw error;
    }
    lock.heartbeat = setInterval(() => utimes(lock.path, new Date(), new Date(), () => {}), HEARTBEAT_MS).unref();
    return lock;
  }

  /** Tells `gridd server status` where the server is. */
  publish(endpoint: Endpoint): void {
    this.write({ ...this.claim, endpoint });
  }

  release(): void {
    clearInterval(this.heartbeat);
    rmSync(join(this.dir, 'gridd.pid'), { force: true });
    rmSync(this.path, { force: true });
  }

  private tryClaim(): boolean {
    for (const { path, claim, isLocal, isLive } of readClaims(this.dir)) {
      if (!isLive) {
        rmSync(path, { force: true });
      } else if (isLocal) {
        throw new StartupError(`another server (pid ${claim.pid}) is already running in ${this.dir}`);
      } else {
        const advice = `if it has ended, try again in ${HEARTBEAT_EXPIRY_MS / 1000} seconds`;
        throw new StartupError(`a server in another container or machine is already running in ${this.dir}; ${advice}`);
      }
    }
    this.write(this.claim);
    if (readClaims(this.dir).every(({ path, isLive }) => path === this.path || !isLive)) return true;
    rmSync(this.path);
    return false;
  }

  private write(claim: Claim): void {
    const draft = `${this.path}.draft`;
    writeFileSync(draft, JSON.stringify(claim), { mode: 0o600 });
    renameSync(draft, this.path);
  }
}
