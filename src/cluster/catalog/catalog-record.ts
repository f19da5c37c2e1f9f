// The catalog as etcd holds it: its version in four bytes, and then gzipped JSON. This is a stored format.
import { gunzipSync, gzipSync } from 'node:zlib';
import { parseStoredObject, type StoredObject } from '../../engine/catalog/catalog-store.js';
import { SqlError } from '../../sql/sql-error.js';
import type { EtcdEntry } from '../etcd/etcd-client.js';

/** Within what etcd takes in one request by default. */
const MAX_RECORD_BYTES = 1_400_000;

export interface CatalogRecord {
  readonly version: number;
  readonly nextId: number;
  readonly objects: ReadonlyMap<string, StoredObject>;
}

export function encodeCatalog({ version, nextId, objects }: CatalogRecord): Buffer {
  const texts = Array.from(objects, ([name, object]) => [name, JSON.stringify(object)]);
  const bytes = Buffer.concat([Buffer.alloc(4), gzipSync(JSON.stringify({ nextId, objects: texts }))]);
  bytes.writeUInt32BE(version);
  if (bytes.length <= MAX_RECORD_BYTES) return bytes;
  throw new SqlError('54000', `the catalog of a cluster may take at most ${MAX_RECORD_BYTES} bytes when compressed`);
}

export function catalogVersionOf(entry: EtcdEntry | null): number {
  return entry?.value.readUInt32BE(0) ?? 0;
}

export function decodeCatalog(entry: EtcdEntry): CatalogRecord {
  const { nextId, objects } = JSON.parse(gunzipSync(entry.value.subarray(4)).toString()) as {
    nextId: number;
    objects: [string, string][];
  };
  const parsed = objects.map(([name, text]) => [name, parseStoredObject(Buffer.from(text))] as const);
  return { version: catalogVersionOf(entry), nextId, objects: new Map(parsed) };
}
