import type { Manifest } from '../../storage/disk/backup/manifest.js';
import { checkFormat, type MemberMark, memberMarkBatch } from '../membership/member-mark.js';
import type { BackupPart } from './cluster-image.js';

/** Null for a single server's backup. */
export function partOf({ cluster }: Manifest): BackupPart | null {
  if (cluster === undefined) return null;
  checkFormat('the backup', cluster as BackupPart);
  return cluster as BackupPart;
}

/** The write that cuts a restored folder off from the cluster that it was copied from. */
export function restoredMarkBatch({ format, member, image }: BackupPart): Uint8Array {
  const mark: MemberMark = { format, clusterId: image.backupId, member, isFounding: false, restored: image };
  return memberMarkBatch(mark);
}
