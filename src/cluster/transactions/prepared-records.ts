// What a member keeps on disk of commits that are under way. This is a stored format.
import { storedObjects } from '../../engine/catalog/catalog-store.js';
import { type CatalogDifference, catalogDifference } from '../../engine/ddl/adopt-catalog.js';
import type { EngineServices } from '../../engine/engine-services.js';
import type { Transaction } from '../../engine/transactions/transaction.js';
import type { DiskStore } from '../../storage/disk/disk-store.js';
import { recordKey } from '../../storage/disk/store-records.js';
import { WriteBatch } from '../../storage/disk/write-batch.js';
import { decodeMessage, encodeMessage } from '../links/message-codec.js';
import { addCopyChanges, type CopyChange } from '../writes/copy-changes.js';
import type { Attempt } from './attempt.js';

const PREPARED = 'prepared/';
const COMMITTED = 'committed/';

/** Enough to do this member's part of a transaction again after a crash. */
export interface PreparedRecord {
  readonly attempt: Attempt;
  readonly stamp: number;
  readonly difference: CatalogDifference;
  /** Each is an encoded list of changes. */
  readonly pages: readonly Uint8Array[];
}

/** Kept until every member of the attempt has committed it, in case one of them asks. */
export interface CommittedRecord {
  readonly id: string;
  readonly stamp: number | null;
  readonly members: readonly number[];
}

export function preparedBatch(
  { catalogs }: EngineServices,
  transaction: Transaction,
  attempt: Attempt,
  stamp: number,
): WriteBatch {
  const pages: Uint8Array[] = [];
  for (const page of transaction.changes.pages()) {
    const changes: CopyChange[] = [];
    for (const change of page) if (change.audience.isForDisk) addCopyChanges(changes, change);
    if (changes.length > 0) pages.push(encodeMessage(changes));
  }
  const { catalog } = transaction;
  const difference = catalog === null ? [] : catalogDifference(storedObjects(catalogs.current), storedObjects(catalog));
  const batch = new WriteBatch();
  batch.set(
    recordKey(PREPARED + attempt.id),
    encodeMessage({ attempt, stamp, difference, pages } satisfies PreparedRecord),
  );
  return batch;
}

export function removePrepared(batch: WriteBatch, id: string): void {
  batch.set(recordKey(PREPARED + id), null);
}

/** A null record removes it. */
export function setCommitted(batch: WriteBatch, id: string, record: CommittedRecord | null): void {
  batch.set(recordKey(COMMITTED + id), record && encodeMessage(record));
}

export function readPrepared(main: DiskStore): PreparedRecord[] {
  return Array.from(main.records(PREPARED), ({ value }) => decodeMessage(Buffer.from(value)) as PreparedRecord);
}

export function readCommitted(main: DiskStore): CommittedRecord[] {
  return Array.from(main.records(COMMITTED), ({ value }) => decodeMessage(Buffer.from(value)) as CommittedRecord);
}
