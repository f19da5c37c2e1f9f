import type { Identifier, Node } from './node.js';

/** An option as written. Its position is that of its keyword. */
export interface Option<Value> extends Node<'option'> {
  readonly value: Value;
}

interface GridObject {
  readonly name: Identifier;
  readonly ifNotExists: boolean;
  /** Tuning words that mean nothing here, such as `maxlogsize`. Each deserves a warning. */
  readonly ignored: readonly Identifier[];
}

export interface CreateListener extends Node<'createListener'>, GridObject {
  readonly options: ListenerOptions;
  readonly serverGroups: readonly Identifier[];
}

export interface ListenerOptions {
  readonly listenerClass?: Option<string>;
  readonly initParams?: Option<string>;
  readonly manualStart?: Option<boolean>;
  readonly batchSize?: Option<number>;
  readonly batchTimeIntervalMs?: Option<number>;
  readonly enableBatchConflation?: Option<boolean>;
  readonly enablePersistence?: Option<boolean>;
  readonly diskSynchronous?: Option<boolean>;
  readonly diskStoreName?: Option<string>;
  readonly maxQueueMegabytes?: Option<number>;
  readonly alertThresholdMs?: Option<number>;
  readonly batchTimeoutMs?: Option<number>;
}

export interface CreateDiskStore extends Node<'createDiskStore'>, GridObject {
  readonly directories: readonly { readonly path: string; readonly maxMegabytes?: number }[];
  readonly options: DiskStoreOptions;
}

export interface DiskStoreOptions {
  readonly timeIntervalMs?: Option<number>;
  readonly queueSize?: Option<number>;
}

export interface CreateHdfsStore extends Node<'createHdfsStore'>, GridObject {
  readonly options: HdfsStoreOptions;
}

export interface HdfsStoreOptions {
  readonly nameNode: Option<string>;
  readonly homeDir?: Option<string>;
  readonly batchMegabytes?: Option<number>;
  readonly batchTimeIntervalMs?: Option<number>;
  readonly rolloverIntervalSeconds?: Option<number>;
  readonly maxFileMegabytes?: Option<number>;
  readonly queuePersistent?: Option<boolean>;
}
