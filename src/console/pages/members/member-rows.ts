import type { MemoryRow } from '../memory-level.js';

/** A row of `sys.members`. A member that did not answer has no `pid`, and no figures of memory. */
export type Member = {
  readonly name: string;
  readonly host: string | null;
  readonly port: number | null;
  readonly state: string;
  readonly server_groups: string;
  readonly is_self: boolean;
  readonly primary_buckets: number;
  readonly bucket_copies: number;
} & (({ readonly pid: number } & MemoryRow) | { readonly pid: null });

/** A row of `sys.buckets`. */
export interface Bucket {
  readonly bucket_id: number;
  readonly row_count: number | null;
  readonly primary_member: string | null;
  readonly copy_members: string;
  readonly state: string;
}

const COLOR_COUNT = 6;

export function primaryOf({ primary_member }: Bucket, members: readonly Member[]): Member | undefined {
  return members.find(({ name }) => name === primary_member);
}

/** A bucket that no member serves has the colour of an error. */
export function colorOf(member: Member | undefined, members: readonly Member[]): string {
  return member === undefined ? 'var(--bad)' : `var(--series-${(members.indexOf(member) % COLOR_COUNT) + 1})`;
}
