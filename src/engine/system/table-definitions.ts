import { quoteName, quoteString } from '../../sql/syntax/print.js';
import { printType } from '../../sql/syntax/printer/spelling.js';
import { TEXT } from '../../sql/types/sql-type.js';
import type { ColumnDefinition, EvictionLimit, Partitioning, TableDefinition } from '../catalog/definitions.js';
import { ACTION_WORDS } from './pg/objects/definition-text.js';
import { forEveryone, readableTables, systemTable } from './system-tables.js';

type Part = string | false | undefined;

const MEGABYTE = 2 ** 20;
const EXPIRY_WORDS = [
  ['entryLifeMs', 'ENTRY WITH TIMETOLIVE'],
  ['entryIdleMs', 'ENTRY WITH IDLETIME'],
  ['tableLifeMs', 'TABLE WITH TIMETOLIVE'],
  ['tableIdleMs', 'TABLE WITH IDLETIME'],
] as const;

const joined = (separator: string, parts: readonly Part[]): string => parts.filter(Boolean).join(separator);
const nameList = (names: readonly string[]): string => `(${names.map(quoteName).join(', ')})`;
const qualified = ({ schema, name }: Pick<TableDefinition, 'schema' | 'name'>): string =>
  `${quoteName(schema)}.${quoteName(name)}`;

function columnList({ columns }: TableDefinition, positions: readonly number[]): string {
  return nameList(positions.map((position) => columns[position].name));
}

function columnText({ name, type, notNull, defaultSql, identity }: ColumnDefinition): string {
  return joined(' ', [
    quoteName(name),
    printType(type)
      .replace(' without time zone', '')
      .replace(/^[^"]+/, (words) => words.toUpperCase()),
    notNull && 'NOT NULL',
    defaultSql !== undefined && `DEFAULT ${defaultSql}`,
    identity && `GENERATED ${identity.always ? 'ALWAYS' : 'BY DEFAULT'} AS IDENTITY`,
    identity &&
      `(START WITH ${identity.start} INCREMENT BY ${identity.increment}${identity.autoIncrement ? ' AUTO_INCREMENT' : ''})`,
  ]);
}

function constraints(table: TableDefinition): string[] {
  const named = (name: string, text: string): string => `CONSTRAINT ${quoteName(name)} ${text}`;
  const keys = table.indexes.flatMap(({ name, origin, columns }) => {
    if (origin !== 'primaryKey' && origin !== 'unique') return [];
    const positions = columns.map(({ column }) => column);
    return named(name, `${origin === 'unique' ? 'UNIQUE' : 'PRIMARY KEY'} ${columnList(table, positions)}`);
  });
  const references = table.foreignKeys.map(({ name, columns, parent, parentColumns, onDelete, onUpdate }) =>
    joined(' ', [
      named(name, `FOREIGN KEY ${columnList(table, columns)}`),
      `REFERENCES ${qualified(parent)} ${nameList(parentColumns)}`,
      onDelete !== 'noAction' && `ON DELETE ${ACTION_WORDS[onDelete]}`,
      onUpdate !== 'noAction' && `ON UPDATE ${ACTION_WORDS[onUpdate]}`,
    ]),
  );
  return [...keys, ...table.checks.map(({ name, sql }) => named(name, `CHECK (${sql})`)), ...references];
}

function partitioningText(table: TableDefinition, by: Partitioning): string {
  const value = (text: string | null, otherwise: string): string => (text === null ? otherwise : quoteString(text));
  switch (by.kind) {
    case 'rowId':
      return '';
    case 'hash':
      return `PARTITION BY COLUMN ${columnList(table, by.columns)}`;
    case 'expression':
      return `PARTITION BY (${by.sql})`;
    case 'range': {
      const ranges = by.ranges.map(([a, b]) => `VALUES BETWEEN ${value(a, '-INFINITY')} AND ${value(b, 'INFINITY')}`);
      return `PARTITION BY RANGE ${columnList(table, [by.column])} (${ranges.join(', ')})`;
    }
    case 'list': {
      const lists = by.lists.map((list) => `VALUES (${list.map((text) => value(text, 'NULL')).join(', ')})`);
      return `PARTITION BY LIST ${columnList(table, [by.column])} (${lists.join(', ')})`;
    }
  }
}

function distributionClauses(table: TableDefinition): Part[] {
  const { distribution } = table;
  if (distribution.kind === 'replicated') return ['REPLICATE'];
  const { by, colocatedWith, redundancy, buckets, recoveryDelayMs, startupRecoveryDelayMs } = distribution;
  return [
    partitioningText(table, by),
    colocatedWith && `COLOCATE WITH (${qualified(colocatedWith)})`,
    `REDUNDANCY ${redundancy} BUCKETS ${buckets}`,
    recoveryDelayMs !== undefined && `RECOVERYDELAY ${recoveryDelayMs}`,
    startupRecoveryDelayMs !== undefined && `STARTUPRECOVERYDELAY ${startupRecoveryDelayMs}`,
  ];
}

function limitText(limit: EvictionLimit): string {
  if (limit.kind === 'heapPercent') return 'LRUHEAPPERCENT';
  return limit.kind === 'rowCount' ? `LRUCOUNT ${limit.maxRows}` : `LRUMEMSIZE ${limit.maxBytes / MEGABYTE}`;
}

function criteriaText({ sql, schedule }: NonNullable<TableDefinition['criteria']>): string {
  if (schedule === undefined) return `EVICTION BY CRITERIA (${sql}) EVICT INCOMING`;
  const start = new Date(schedule.startMs).toISOString().replace('T', ' ').replace('Z', '');
  return `EVICTION BY CRITERIA (${sql}) EVICTION FREQUENCY ${schedule.everyMs / 1000} SECONDS START {ts '${start}'}`;
}

function storageClauses(table: TableDefinition): Part[] {
  const { serverGroups, maxPartBytes, eviction, criteria, expiry, persistent, diskStore, archive } = table;
  const store = diskStore !== undefined && quoteString(diskStore);
  const listeners = table.listeners.filter((name) => name !== archive?.queue);
  return [
    maxPartBytes !== undefined && `MAXPARTSIZE ${maxPartBytes / MEGABYTE}`,
    serverGroups.length > 0 && `SERVER GROUPS ${nameList(serverGroups)}`,
    eviction &&
      joined(' ', [
        `EVICTION BY ${limitText(eviction.limit)} EVICTACTION ${eviction.action.toUpperCase()}`,
        eviction.action === 'overflow' && !persistent && store,
      ]),
    criteria && criteriaText(criteria),
    ...EXPIRY_WORDS.map(([key, words]) => !!expiry?.[key] && `EXPIRE ${words} ${expiry[key] / 1000} ACTION DESTROY`),
    persistent && joined(' ', ['PERSISTENT', store, table.asynchronous ? 'ASYNCHRONOUS' : 'SYNCHRONOUS']),
    archive && `HDFSSTORE (${quoteName(archive.store)})${archive.writeOnly ? ' WRITEONLY' : ''}`,
    listeners.length > 0 && `ASYNCEVENTLISTENER ${nameList(listeners)}`,
  ];
}

/** The statements that make a table and its indexes as they are now. */
function definitionText(table: TableDefinition): string {
  const body = [...table.columns.map(columnText), ...constraints(table)].join(',\n  ');
  const head = `CREATE TABLE ${qualified(table)} (\n  ${body}\n)`;
  const indexes = table.indexes
    .filter(({ origin }) => origin === 'index')
    .map(({ name, unique, columns }) => {
      const keys = columns.map((key) => quoteName(table.columns[key.column].name) + (key.descending ? ' DESC' : ''));
      return `CREATE ${unique ? 'UNIQUE ' : ''}INDEX ${quoteName(name)} ON ${qualified(table)} (${keys.join(', ')})`;
    });
  return `${[joined('\n', [head, ...distributionClauses(table), ...storageClauses(table)]), ...indexes].join(';\n')};`;
}

export const TABLE_DEFINITIONS = forEveryone(
  systemTable('sys', 'table_definitions', readableTables, {
    schema_name: [TEXT, ({ definition }) => definition.schema],
    table_name: [TEXT, ({ definition }) => definition.name],
    definition: [TEXT, ({ definition }) => definitionText(definition)],
  }),
);
