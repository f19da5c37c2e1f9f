import { Precedence } from '../precedence.js';
import type { Identifier } from '../tree/node.js';
import type {
  CriteriaEvictionClause,
  DiskOptions,
  EvictionFrequency,
  ExpireClause,
  LruEvictionClause,
  NumberClause,
  PartitionRange,
  TableClauses,
} from '../tree/table-clauses.js';
import { printer } from './query-printer.js';
import { commas, nameList, printName, quoteString, words } from './spelling.js';

export function printTableClauses(clauses: TableClauses): string {
  const { distribution, colocateWith, serverGroups, eviction, evictionByCriteria, persistent, hdfsStore } = clauses;
  return words(
    distribution && printDistribution(distribution),
    colocateWith && `COLOCATE WITH (${printName(colocateWith)})`,
    printNumber('REDUNDANCY', clauses.redundancy),
    printNumber('BUCKETS', clauses.buckets),
    printNumber('MAXPARTSIZE', clauses.maxPartSizeMegabytes),
    printNumber('RECOVERYDELAY', clauses.recoveryDelayMs),
    printNumber('STARTUPRECOVERYDELAY', clauses.startupRecoveryDelayMs),
    printNumber('INITSIZE', clauses.initialRows),
    serverGroups && `SERVER GROUPS ${nameList(serverGroups.names)}`,
    clauses.offHeap && 'OFFHEAP',
    eviction && printLruEviction(eviction),
    evictionByCriteria && printCriteriaEviction(evictionByCriteria),
    ...clauses.expirations.map(printExpire),
    persistent && words('PERSISTENT', printDiskOptions(persistent)),
    hdfsStore && words(`HDFSSTORE (${printName(hdfsStore.store)})`, hdfsStore.writeOnly && 'WRITEONLY'),
    clauses.listeners && `ASYNCEVENTLISTENER ${nameList(clauses.listeners.names)}`,
    printIgnoredParameters(clauses.ignored),
  );
}

/** Whatever form an ignored word had, it reads back as the same word from PostgreSQL's list of storage parameters. */
export function printIgnoredParameters(ignored: readonly Identifier[]): string {
  return ignored.length === 0 ? '' : `WITH ${nameList(ignored)}`;
}

export function printEvictionFrequency({ seconds, start }: EvictionFrequency): string {
  return words(`EVICTION FREQUENCY ${seconds} SECONDS`, printer.clause('START', start, Precedence.is));
}

function printNumber(keyword: string, clause: NumberClause | undefined): string {
  return clause === undefined ? '' : `${keyword} ${clause.value}`;
}

function printDistribution(clause: NonNullable<TableClauses['distribution']>): string {
  switch (clause.kind) {
    case 'replicate':
      return 'REPLICATE';
    case 'partitionByPrimaryKey':
      return 'PARTITION BY PRIMARY KEY';
    case 'partitionByColumns':
      return `PARTITION BY COLUMN ${nameList(clause.columns)}`;
    case 'partitionByExpression':
      return `PARTITION BY (${printer.expression(clause.expression)})`;
    case 'partitionByRange':
      return `PARTITION BY RANGE (${printName(clause.column)}) (${commas(clause.ranges, printRange)})`;
    case 'partitionByList': {
      const lists = commas(clause.lists, (list) => `VALUES (${printer.expressions(list)})`);
      return `PARTITION BY LIST (${printName(clause.column)}) (${lists})`;
    }
  }
}

function printRange({ low, high }: PartitionRange): string {
  const lowText = low === undefined ? '-INFINITY' : printer.expression(low, Precedence.is);
  return `VALUES BETWEEN ${lowText} AND ${high === undefined ? 'INFINITY' : printer.expression(high, Precedence.is)}`;
}

function printLruEviction(clause: LruEvictionClause): string {
  const { limit } = clause;
  return words(
    'EVICTION BY',
    limit.kind === 'lruCount' && `LRUCOUNT ${limit.rows}`,
    limit.kind === 'lruMemorySize' && `LRUMEMSIZE ${limit.megabytes}`,
    limit.kind === 'lruHeapPercent' && 'LRUHEAPPERCENT',
    `EVICTACTION ${clause.action.toUpperCase()}`,
    printDiskOptions(clause),
  );
}

function printCriteriaEviction({ predicate, frequency }: CriteriaEvictionClause): string {
  const when = frequency === undefined ? 'EVICT INCOMING' : printEvictionFrequency(frequency);
  return `EVICTION BY CRITERIA (${printer.expression(predicate)}) ${when}`;
}

function printExpire({ scope, measure, seconds }: ExpireClause): string {
  return `EXPIRE ${scope} WITH ${measure} ${seconds} ACTION DESTROY`.toUpperCase();
}

function printDiskOptions({ diskStore, synchronous }: DiskOptions): string {
  return words(
    diskStore !== undefined && quoteString(diskStore),
    synchronous !== undefined && (synchronous ? 'SYNCHRONOUS' : 'ASYNCHRONOUS'),
  );
}
