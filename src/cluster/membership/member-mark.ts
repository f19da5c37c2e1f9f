import { SqlError } from '../../sql/sql-error.js';
import type { DiskStore } from '../../storage/disk/disk-store.js';
import { MEMBER_RECORD, recordKey } from '../../storage/disk/store-records.js';
import { WriteBatch } from '../../storage/disk/write-batch.js';
import type { ClusterImage } from '../backup/cluster-image.js';
import { CLUSTER_FORMAT, parseRecord } from './records.js';

/** Ties a data folder to its cluster. */
export interface MemberMark {
  readonly format: number;
  readonly clusterId: string;
  /** Null until etcd has given it one. */
  readonly member: number | null;
  /** It is making a cluster of its own tables, and has not finished. */
  readonly isFounding: boolean;
  /** It comes from a backup, and has not started since. */
  readonly restored?: ClusterImage;
}

export function checkFormat(what: string, { format }: { readonly format: number }): void {
  if (format === CLUSTER_FORMAT) return;
  throw new SqlError('58P01', `${what} has cluster format ${format}, and this gridd reads format ${CLUSTER_FORMAT}`);
}

export function readMemberMark(main: DiskStore): MemberMark | null {
  const [entry] = main.records(MEMBER_RECORD);
  if (entry === undefined) return null;
  const mark = parseRecord<MemberMark>({ value: Buffer.from(entry.value) });
  checkFormat('the folder', mark);
  return mark;
}

export function memberMarkBatch(mark: MemberMark | null): Uint8Array {
  const batch = new WriteBatch();
  batch.set(recordKey(MEMBER_RECORD), mark && Buffer.from(JSON.stringify(mark)));
  return batch.out.written();
}

export function writeMemberMark(main: DiskStore, mark: MemberMark | null): Promise<void> {
  return main.writer.write(memberMarkBatch(mark));
}
