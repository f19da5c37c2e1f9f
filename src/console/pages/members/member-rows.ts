import type { MemoryRow } from '../memory-level.js';

/** A row of `sys.members`. */
export interface Member extends MemoryRow {
  readonly pid: number;
  readonly member_id?: string | null;
  readonly host?: string | null;
  readonly port?: number | null;
  readonly state?: string | null;
  readonly server_groups?: string | null;
}

/** A row of `sys.buckets`. A lone server holds every bucket, and need not name itself. */
export interface Bucket {
  readonly bucket_id: number;
  readonly row_count: number | null;
  readonly primary_member?: string | null;
  readonly copy_members?: string | null;
}

const COLOR_COUNT = 6;

export function memberName({ member_id }: Member): string {
  return member_id ?? 'This server';
}

export function primaryOf({ primary_member }: Bucket, members: readonly Member[]): Member | undefined {
  const [first] = members;
  if (!primary_member) return first?.member_id ? undefined : first;
  return members.find(({ member_id }) => member_id === primary_member);
}

/** A bucket that no member serves has the colour of an error. */
export function colorOf(member: Member | undefined, members: readonly Member[]): string {
  return member === undefined ? 'var(--bad)' : `var(--series-${(members.indexOf(member) % COLOR_COUNT) + 1})`;
}
