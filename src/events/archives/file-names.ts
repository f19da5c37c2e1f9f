// A file is named for its series and for the last change in it. So names sort in the order of the changes, and a
// listing alone says how far the archive has come. This is a stored format.
import { randomUUID } from 'node:crypto';

/** A change's place in its table's history. */
export interface ChangePlace {
  readonly stamp: number;
  readonly ordinal: number;
}

export function isAfter(place: ChangePlace, other: ChangePlace): boolean {
  return place.stamp > other.stamp || (place.stamp === other.stamp && place.ordinal > other.ordinal);
}

export function fileName(series: string, { stamp, ordinal }: ChangePlace): string {
  return `${series}-${String(stamp).padStart(17, '0')}-${String(ordinal).padStart(10, '0')}.parquet`;
}

/** Undefined unless the name is that of a file of the series. */
export function lastChangeIn(series: string, name: string): ChangePlace | undefined {
  const match = /^(\w+)-(\d{17})-(\d{10})\.parquet$/.exec(name);
  return match?.[1] === series ? { stamp: Number(match[2]), ordinal: Number(match[3]) } : undefined;
}

/** Hadoop's tools skip names that begin with a dot, and `*.parquet` does not match it. */
export function newDraftName(series: string): string {
  return `.${series}-${randomUUID()}.part`;
}

export function isDraftName(series: string, name: string): boolean {
  return name.startsWith(`.${series}-`) && name.endsWith('.part');
}
