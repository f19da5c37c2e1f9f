import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { processBirth, processSpace } from './process-identity.js';

/** A server's statement that it uses a data folder. It outlives a crash, so it counts only while its process lives. */
export interface Claim {
  readonly pid: number;
  readonly birth: string | null;
  readonly space: string;
  /** The folder's inode, so that a copy of the folder is not claimed too. */
  readonly folderId: string;
  /** Set once the server accepts connections. */
  readonly endpoint?: Endpoint;
}

export interface Endpoint {
  readonly host: string;
  readonly port: number;
  /** Proves to the server that a request for its status comes from someone who may read its folder. */
  readonly token: string;
}

export interface FoundClaim {
  readonly path: string;
  readonly claim: Claim;
  /** Whether `claim.pid` can be checked and signalled from here. */
  readonly isLocal: boolean;
  readonly isLive: boolean;
}

/** A server touches its claim this often, which is all that another container or machine can see of it. */
export const HEARTBEAT_MS = 2000;
export const HEARTBEAT_EXPIRY_MS = 15_000;
export const CLAIM_SUFFIX = '.claim';

export function claimsFolder(dir: string): string {
  return join(dir, 'locks');
}

export function folderId(dir: string): string {
  return String(statSync(dir, { bigint: true }).ino);
}

/** Every claim on a folder, which need not exist. */
export function readClaims(dir: string): FoundClaim[] {
  const names = unlessMissing(() => readdirSync(claimsFolder(dir))) ?? [];
  return names
    .filter((name) => name.endsWith(CLAIM_SUFFIX))
    .flatMap((name) => unlessMissing(() => readClaim(dir, join(claimsFolder(dir), name))) ?? []);
}

function readClaim(dir: string, path: string): FoundClaim {
  const claim = parseClaim(readFileSync(path, 'utf8'));
  const isLocal = claim.space === processSpace();
  const isAlive = isLocal
    ? claim.birth !== null && processBirth(claim.pid) === claim.birth
    : Date.now() - statSync(path).mtimeMs < HEARTBEAT_EXPIRY_MS;
  return { path, claim, isLocal, isLive: isAlive && claim.folderId === folderId(dir) };
}

/** A claim appears whole or not at all, so one that does not parse was cut short by a power failure. */
function parseClaim(text: string): Claim {
  const nobody: Claim = { pid: 0, birth: null, space: '', folderId: '' };
  try {
    return { ...nobody, ...JSON.parse(text) };
  } catch {
    return nobody;
  }
}

function unlessMissing<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw error;
  }
}
