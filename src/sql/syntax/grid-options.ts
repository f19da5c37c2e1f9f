// The options of listeners and stores: the keyword and the kind of value of each field of the tree.
import type { DiskStoreOptions, HdfsStoreOptions, ListenerOptions } from './tree/grid-object.js';

/** `count` is a whole number from 1, `amount` one from 0, and `name` an identifier or a string. */
export type OptionValueKind = 'string' | 'boolean' | 'count' | 'amount' | 'name';

export interface OptionSyntax<Options> {
  readonly fields: { readonly [Field in keyof Options]-?: readonly [keyword: string, value: OptionValueKind] };
  readonly required?: keyof Options;
  /** GemFire XD's tuning words that mean nothing here. */
  readonly ignoredWords: readonly string[];
}

export const LISTENER_OPTIONS: OptionSyntax<ListenerOptions> = {
  fields: {
    listenerClass: ['listenerclass', 'string'],
    initParams: ['initparams', 'string'],
    manualStart: ['manualstart', 'boolean'],
    batchSize: ['batchsize', 'count'],
    batchTimeIntervalMs: ['batchtimeinterval', 'amount'],
    enableBatchConflation: ['enablebatchconflation', 'boolean'],
    enablePersistence: ['enablepersistence', 'boolean'],
    diskSynchronous: ['disksynchronous', 'boolean'],
    diskStoreName: ['diskstorename', 'name'],
    maxQueueMegabytes: ['maxqueuememory', 'count'],
    alertThresholdMs: ['alertthreshold', 'amount'],
    batchTimeoutMs: ['batchtimeout', 'amount'],
  },
  ignoredWords: ['dispatcherthreads', 'isparallel'],
};

export const DISK_STORE_OPTIONS: OptionSyntax<DiskStoreOptions> = {
  fields: {
    timeIntervalMs: ['timeinterval', 'amount'],
    queueSize: ['queuesize', 'amount'],
  },
  ignoredWords: ['maxlogsize', 'autocompact', 'allowforcecompaction', 'compactionthreshold', 'writebuffersize'],
};

export const HDFS_STORE_OPTIONS: OptionSyntax<HdfsStoreOptions> = {
  fields: {
    nameNode: ['namenode', 'string'],
    homeDir: ['homedir', 'string'],
    batchMegabytes: ['batchsize', 'count'],
    batchTimeIntervalMs: ['batchtimeinterval', 'amount'],
    rolloverIntervalSeconds: ['writeonlyfilerolloverinterval', 'count'],
    maxFileMegabytes: ['maxwriteonlyfilesize', 'count'],
    queuePersistent: ['queuepersistent', 'boolean'],
  },
  required: 'nameNode',
  ignoredWords: `
    blockcachesize clientconfigfile diskstorename disksynchronous dispatcherthreads majorcompact
    majorcompactioninterval majorcompactionthreads maxinputfilecount maxinputfilesize maxqueuememory mininputfilecount
    minorcompact minorcompactionthreads purgeinterval`
    .trim()
    .split(/\s+/),
};
