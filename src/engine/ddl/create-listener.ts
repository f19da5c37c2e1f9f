import { SqlError } from '../../sql/sql-error.js';
import type { CreateListener, ListenerOptions } from '../../sql/syntax/tree/grid-object.js';
import type { ListenerDefinition } from '../catalog/definitions.js';
import { DEFAULT_STORE_NAME } from '../disks/store-folders.js';
import { warn, warnIgnored } from '../execution/notices.js';
import type { Task } from '../execution/task.js';
import type { CatalogChange } from './catalog-change.js';
import { MEGABYTE, storeNamed } from './table-policies.js';

const DEFAULT_BATCH_SIZE = 100;
const DEFAULT_BATCH_INTERVAL_MS = 5;
const DEFAULT_QUEUE_MEGABYTES = 100;
const DEFAULT_TIMEOUT_MS = 60_000;

function persistenceOf(change: CatalogChange, options: ListenerOptions): ListenerDefinition['persistence'] {
  const { enablePersistence, diskSynchronous } = options;
  if (enablePersistence?.value) return diskSynchronous?.value === false ? 'asynchronous' : 'synchronous';
  if (diskSynchronous?.value) warn(change, 'DISKSYNCHRONOUS has no effect without ENABLEPERSISTENCE true');
  return undefined;
}

export function* createListener(change: CatalogChange, statement: CreateListener): Task {
  const { options, ifNotExists } = statement;
  const { name, position } = statement.name;
  if (change.catalog.listeners.has(name)) {
    change.skipOrThrow(ifNotExists, new SqlError('42710', `listener "${name}" already exists`, { position }));
    return;
  }
  const { listenerClass, diskStoreName } = options;
  const diskStore = storeNamed(
    change,
    diskStoreName && { diskStore: diskStoreName.value, position: diskStoreName.position },
  );
  if (listenerClass === undefined && options.initParams !== undefined) {
    throw new SqlError('42P17', 'INITPARAMS needs a LISTENERCLASS', { position: options.initParams.position });
  }
  const definition: ListenerDefinition = {
    id: change.newId(),
    name,
    moduleName: listenerClass?.value ?? null,
    initParams: options.initParams?.value ?? '',
    batchSize: options.batchSize?.value ?? DEFAULT_BATCH_SIZE,
    batchTimeIntervalMs: options.batchTimeIntervalMs?.value ?? DEFAULT_BATCH_INTERVAL_MS,
    maxQueueBytes: (options.maxQueueMegabytes?.value ?? DEFAULT_QUEUE_MEGABYTES) * MEGABYTE,
    serverGroups: statement.serverGroups.map((group) => group.name),
    // Without a module, nothing happens until a client subscribes, which is start enough.
    started: !(options.manualStart?.value ?? listenerClass !== undefined),
    persistence: persistenceOf(change, options),
    diskStore: diskStore === DEFAULT_STORE_NAME ? undefined : diskStore,
    conflates: options.enableBatchConflation?.value,
    alertThresholdMs: options.alertThresholdMs?.value || undefined,
    timeoutMs: (options.batchTimeoutMs?.value ?? DEFAULT_TIMEOUT_MS) || undefined,
  };
  yield change.services.listeners.check(definition);
  warnIgnored(change, statement.ignored);
  change.catalog = change.catalog.withListener(name, definition);
}
