// What a backup keeps of etcd, in each member's manifest. This is a stored format.
import type { JoinCounts, KnownMember } from '../membership/records.js';

export interface ImageMember extends Omit<KnownMember, 'folderId'> {
  readonly number: number;
}

export interface ClusterImage {
  /** The same in all the parts of one backup, and in no other. */
  readonly backupId: string;
  readonly catalogVersion: number;
  readonly nextId: number;
  readonly joins: JoinCounts;
  /** Those that wrote a part. */
  readonly members: readonly ImageMember[];
  /** By id, as etcd holds them. They list only the copies that the backup has. */
  readonly placements: Readonly<Record<string, string>>;
  /** By `TABLE/COLUMN`, how many values have been handed out. */
  readonly identities: Readonly<Record<string, string>>;
}

/** The `cluster` field of a member's manifest. */
export interface BackupPart {
  readonly format: number;
  readonly member: number;
  readonly image: ClusterImage;
}
