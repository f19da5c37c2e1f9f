import { closeSync, existsSync, fsyncSync, openSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { SqlError } from '../../sql/sql-error.js';

const FORMAT_VERSION = 2;
/** It has the same data file, and no log. */
const FIRST_VERSION = 1;
export const DATA_FILE = 'data.mdb';
const MARK_FILE = 'format.json';
/** Ends the name of a file or folder that is being made or removed. What a crash leaves of one is of no use. */
export const DRAFT_SUFFIX = '.new';
const FORMAT_NAME = 'gridd-store';

/** What a store's folder says about itself. It is a file of its own, so that it is checked before LMDB opens anything. */
export interface StoreMark {
  /** Shared by all the stores of one server. */
  readonly serverId: string;
  /** 0 for the default store. */
  readonly storeId: number;
  readonly name: string;
}

export interface FoundMark extends StoreMark {
  readonly version: number;
}

export interface StorePlace {
  readonly dir: string;
  readonly mark: StoreMark;
}

export function hasLog({ version }: FoundMark): boolean {
  return version > FIRST_VERSION;
}

export function flushPath(path: string): void {
  const descriptor = openSync(path, 'r');
  try {
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

export function refusedStore(name: string, dir: string, problem: string): SqlError {
  return new SqlError('58P01', `disk store "${name}" in ${dir} ${problem}; it was left untouched`);
}

function markText({ serverId, storeId, name }: StoreMark, version: number): string {
  return `${JSON.stringify({ format: FORMAT_NAME, version, serverId, storeId, name })}\n`;
}

/** The copy of the mark that ties a data file or a log to its folder. An upgrade does not change it. */
export function markRecord(mark: StoreMark): string {
  return markText(mark, FIRST_VERSION);
}

/** A crash leaves either the new mark, or what was there before. */
export function writeMark(dir: string, mark: StoreMark): void {
  const draft = join(dir, MARK_FILE + DRAFT_SUFFIX);
  writeFileSync(draft, markText(mark, FORMAT_VERSION));
  flushPath(draft);
  renameSync(draft, join(dir, MARK_FILE));
  flushPath(dir);
}

/** Null if the folder has no store. Throws if it has one that this version must not open. `name` is for messages. */
export function readMark(dir: string, name: string): FoundMark | null {
  const path = join(dir, MARK_FILE);
  if (!existsSync(path) && !existsSync(join(dir, DATA_FILE))) return null;
  let fields: Partial<StoreMark> & { format?: unknown; version?: unknown } = {};
  try {
    fields = Object(JSON.parse(readFileSync(path, 'utf8')));
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (!(error instanceof SyntaxError) && code !== 'ENOENT')
      throw refusedStore(name, dir, `cannot be read: ${message}`);
  }
  const { format, version, serverId, storeId } = fields;
  if (format === FORMAT_NAME && version !== FORMAT_VERSION && version !== FIRST_VERSION) {
    const problem = `has format version ${JSON.stringify(version)}, and this gridd reads versions ${FIRST_VERSION} and ${FORMAT_VERSION}`;
    throw refusedStore(name, dir, problem);
  }
  if (
    format !== FORMAT_NAME ||
    typeof serverId !== 'string' ||
    typeof storeId !== 'number' ||
    typeof fields.name !== 'string'
  ) {
    throw refusedStore(name, dir, `is not a gridd disk store, or its ${MARK_FILE} is damaged`);
  }
  if (!existsSync(join(dir, DATA_FILE))) throw refusedStore(name, dir, `has lost its ${DATA_FILE}`);
  return { serverId, storeId, name: fields.name, version: version as number };
}
