// A large transaction's changes, as they are kept off the heap.
import type { Row } from '../../sql/types/value.js';
import { type ByteWriter, wordAt } from '../../storage/disk/byte-writer.js';
import { type RowCodec, rowCodec } from '../../storage/disk/row-codec.js';
import type { TableImage } from '../../storage/disk/table-image.js';
import { forEachWrite, WriteBatch } from '../../storage/disk/write-batch.js';
import type { Audience, LoggedChange } from './change-log.js';

/** Inserts into one persistent table, as the puts that its commit writes, so that a load encodes each row once. */
export interface PackedInserts {
  readonly kind: 'inserts';
  readonly bytes: Buffer;
  readonly count: number;
  readonly audience: Audience;
  /** Pairs of a bucket that has some of the rows, and how many. */
  readonly bucketCounts: Uint32Array;
}

/** Each change is the number of its audience, then the size and the bytes of each of its two rows. */
interface PackedMixture {
  readonly kind: 'mixture';
  readonly bytes: Buffer;
  readonly count: number;
  readonly audiences: readonly Audience[];
}

export type PackedChanges = PackedInserts | PackedMixture;

const SCRATCH_BYTES = 2 * 1024 * 1024;
let scratch = new WriteBatch();

/** Gives a copy of what `write` writes. Memory that is used again costs no page faults. */
function written(write: (batch: WriteBatch) => void): Buffer {
  scratch.out.length = 0;
  write(scratch);
  const bytes = Buffer.from(scratch.out.written());
  if (scratch.out.bytes.length > SCRATCH_BYTES) scratch = new WriteBatch();
  return bytes;
}

function writeSized(out: ByteWriter, codec: RowCodec, row: Row | null): void {
  const start = out.beginSized();
  if (row !== null) codec.write(out, row, 0);
  out.endSized(start);
}

function packInserts(changes: readonly LoggedChange[], audience: Audience): PackedInserts {
  const { image, counts } = audience.store;
  const byBucket = new Uint32Array(counts.byBucket.length);
  const bytes = written((batch) => {
    for (const { after } of changes) {
      (image as TableImage).put(batch, after as Row, 0);
      byBucket[counts.bucketOfRow(after as Row)]++;
    }
  });
  const pairs: number[] = [];
  for (let bucket = 0; bucket < byBucket.length; bucket++)
    if (byBucket[bucket] > 0) pairs.push(bucket, byBucket[bucket]);
  return { kind: 'inserts', bytes, count: changes.length, audience, bucketCounts: Uint32Array.from(pairs) };
}

function packMixture(changes: readonly LoggedChange[]): PackedMixture {
  const numbers = new Map<Audience, number>();
  const bytes = written(({ out }) => {
    for (let at = 0; at < changes.length; ) {
      const { audience } = changes[at];
      const number = numbers.get(audience) ?? numbers.size;
      const codec = rowCodec(audience.store.layout.columns);
      numbers.set(audience, number);
      for (; at < changes.length && changes[at].audience === audience; at++) {
        out.int32(number);
        writeSized(out, codec, changes[at].before);
        writeSized(out, codec, changes[at].after);
      }
    }
  });
  return { kind: 'mixture', bytes, count: changes.length, audiences: [...numbers.keys()] };
}

/** There must be some. */
export function pack(changes: readonly LoggedChange[]): PackedChanges {
  const { audience } = changes[0];
  const areInserts = changes.every((each) => each.audience === audience && each.before === null && each.after !== null);
  return areInserts && audience.isForDisk ? packInserts(changes, audience) : packMixture(changes);
}

function unpackInserts({ bytes, audience }: PackedInserts): LoggedChange[] {
  const codec = rowCodec(audience.store.layout.columns);
  const changes: LoggedChange[] = [];
  forEachWrite(bytes, (_kind, _keyAt, _keyEnd, valueAt) => {
    changes.push({ audience, before: null, after: codec.read(bytes, valueAt) });
  });
  return changes;
}

function unpackMixture({ bytes, audiences }: PackedMixture): LoggedChange[] {
  const codecs = audiences.map(({ store }) => rowCodec(store.layout.columns));
  const changes: LoggedChange[] = [];
  for (let at = 0; at < bytes.length; ) {
    const number = wordAt(bytes, at);
    const beforeAt = at + 8;
    const afterAt = beforeAt + wordAt(bytes, at + 4) + 4;
    at = afterAt + wordAt(bytes, afterAt - 4);
    changes.push({
      audience: audiences[number],
      before: afterAt - 4 === beforeAt ? null : codecs[number].read(bytes, beforeAt),
      after: at === afterAt ? null : codecs[number].read(bytes, afterAt),
    });
  }
  return changes;
}

export function unpack(packed: PackedChanges): LoggedChange[] {
  return packed.kind === 'inserts' ? unpackInserts(packed) : unpackMixture(packed);
}
