import { ARCHIVE_WRITER } from '../../engine/archives/archive-contract.js';

/** DBSynchronizer's own name, and those that it had in GemFire XD and SQLFire. */
export const SYNCHRONIZER_CLASSES: readonly string[] = [
  'gridd.DBSynchronizer',
  'com.pivotal.gemfirexd.callbacks.DBSynchronizer',
  'com.pivotal.sqlfire.callbacks.DBSynchronizer',
  'com.vmware.sqlfire.callbacks.DBSynchronizer',
];

/** The names that LISTENERCLASS takes without a classpath, each with its module. See `BuiltInListener`. */
export const BUILT_IN_LISTENERS: ReadonlyMap<string, URL> = new Map<string, URL>([
  ['gridd.RabbitMQ', new URL('./rabbitmq/rabbit-listener.js', import.meta.url)],
  ['sqlfire.callbacks.RabbitAsyncEventListener', new URL('./rabbitmq/sqlfire-listener.js', import.meta.url)],
  ['gridd.Webhook', new URL('./webhook-listener.js', import.meta.url)],
  ...SYNCHRONIZER_CLASSES.map((name) => [name, new URL('./postgres/db-synchronizer.js', import.meta.url)] as const),
  [ARCHIVE_WRITER, new URL('../archives/archive-writer.js', import.meta.url)],
]);
