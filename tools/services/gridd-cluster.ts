import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startEtcd } from './etcd.js';
import { MemberProcess } from './member-process.js';

export interface GriddCluster {
  /** Those of the first member. */
  readonly host: string;
  readonly port: number;
  readonly members: readonly MemberProcess[];
  /** Ends the members and etcd, and deletes their data. */
  stop(): Promise<void>;
}

/** Starts an etcd and an empty cluster of this checkout's `gridd`, on free loopback ports. */
export async function startGriddCluster(size: number): Promise<GriddCluster> {
  const etcd = await startEtcd();
  const dir = mkdtempSync(join(tmpdir(), 'gridd-cluster-'));
  // None is meant to fail, and a busy machine must not make it seem so.
  const args = [`--locators=${etcd.endpoints}`, '--member-timeout=30000'];
  const members = Array.from({ length: size }, (_, index) => new MemberProcess({ dir: join(dir, `${index}`), args }));
  const stop = async (): Promise<void> => {
    await Promise.all([etcd.stop(), ...members.map((member) => member.kill())]);
    rmSync(dir, { recursive: true, force: true, maxRetries: 5 });
  };
  try {
    await Promise.all(members.map((member) => member.start()));
  } catch (error) {
    await stop();
    throw error;
  }
  return { host: members[0].host, port: members[0].port, members, stop };
}
