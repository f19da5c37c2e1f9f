import { notSupported, SqlError } from '../../sql/sql-error.js';
import type { CreateListener } from '../../sql/syntax/tree/grid-object.js';
import type { ListenerDefinition } from '../catalog/definitions.js';
import { warnIgnored } from '../execution/notices.js';
import type { Task } from '../execution/task.js';
import type { CatalogChange } from './catalog-change.js';
import { MEGABYTE } from './table-policies.js';

const DEFAULT_BATCH_SIZE = 100;
const DEFAULT_BATCH_INTERVAL_MS = 5;
const DEFAULT_QUEUE_MEGABYTES = 100;

function refuseUnsupported({ options }: CreateListener): void {
  const unsupported = {
    ENABLEBATCHCONFLATION: options.enableBatchConflation,
    ENABLEPERSISTENCE: options.enablePersistence,
    DISKSYNCHRONOUS: options.diskSynchronous,
    DISKSTORENAME: options.diskStoreName,
    ALERTTHRESHOLD: options.alertThresholdMs,
  };
  for (const [name, option] of Object.entries(unsupported)) {
    // False and 0 ask for what is done anyway.
    if (option?.value) throw notSupported(name, { position: option.position });
  }
}

export function* createListener(change: CatalogChange, statement: CreateListener): Task {
  const { options, ifNotExists } = statement;
  const { name, position } = statement.name;
  refuseUnsupported(statement);
  if (change.catalog.listeners.has(name)) {
    change.skipOrThrow(ifNotExists, new SqlError('42710', `listener "${name}" already exists`, { position }));
    return;
  }
  const definition: ListenerDefinition = {
    id: change.newId(),
    name,
    moduleName: options.listenerClass.value,
    initParams: options.initParams?.value ?? '',
    batchSize: options.batchSize?.value ?? DEFAULT_BATCH_SIZE,
    batchTimeIntervalMs: options.batchTimeIntervalMs?.value ?? DEFAULT_BATCH_INTERVAL_MS,
    maxQueueBytes: (options.maxQueueMegabytes?.value ?? DEFAULT_QUEUE_MEGABYTES) * MEGABYTE,
    serverGroups: statement.serverGroups.map((group) => group.name),
    started: options.manualStart?.value === false,
  };
  yield change.services.listeners.check(definition);
  warnIgnored(change, statement.ignored);
  change.catalog = change.catalog.withListener(name, definition);
}
