import { isAbsolute, normalize, sep } from 'node:path';
import { SqlError } from '../../sql/sql-error.js';
import type { CreateDiskStore } from '../../sql/syntax/tree/grid-object.js';
import type { DiskStoreDefinition } from '../catalog/definitions.js';
import { DEFAULT_STORE_NAME } from '../disks/store-folders.js';
import { warn, warnIgnored } from '../execution/notices.js';
import { type Task, uninterruptible } from '../execution/task.js';
import type { CatalogChange } from './catalog-change.js';
import { MEGABYTE } from './table-policies.js';

export function* createDiskStore(change: CatalogChange, statement: CreateDiskStore): Task {
  const { directories, options, ifNotExists } = statement;
  const { name, position } = statement.name;
  if (change.catalog.diskStores.has(name) || name === DEFAULT_STORE_NAME) {
    change.skipOrThrow(ifNotExists, new SqlError('42710', `disk store "${name}" already exists`, { position }));
    return;
  }
  const [first] = directories;
  if (first !== undefined && !isAbsolute(first.path) && normalize(first.path).split(sep)[0] === '..') {
    throw new SqlError('22023', `the folder '${first.path}' is relative, so it must lie under the server's folder`, {
      position,
    });
  }
  if (directories.length > 1)
    warn(change, `a disk store lies in one folder, so only '${first.path}' and its size are used`);
  warnIgnored(change, statement.ignored);
  const definition: DiskStoreDefinition = {
    id: change.newId(),
    name,
    dir: first?.path,
    maxBytes: first?.maxMegabytes && first.maxMegabytes * MEGABYTE,
    timeIntervalMs: options.timeIntervalMs?.value,
    queueSize: options.queueSize?.value,
  };
  const { disks, cluster } = change.services;
  change.addEffect({ undo: () => disks.drop(definition) });
  yield uninterruptible(disks.create(definition, cluster !== null));
  change.catalog = change.catalog.withDiskStore(name, definition);
}
