import { SqlError } from '../sql-error.js';
import { SCHEMA_NAME } from '../types/catalog-types.js';
import { BIGINT, BOOLEAN, type SqlType, TEXT } from '../types/sql-type.js';
import { typeName, withoutModifiers } from '../types/type-name.js';
import type { ValueContext } from '../types/value-context.js';
import {
  type Definition,
  define,
  defineWithOptional,
  knownType,
  type Overload,
  overload,
  READS_CONTEXT,
  type Traits,
} from './overload.js';

/** Drivers and tools read the release of PostgreSQL from the start of this. */
const VERSION = 'PostgreSQL 15.0 (gridd), 64-bit';

const READS_SESSION: Traits = { ...READS_CONTEXT, readsSession: true };

function currentSetting(context: ValueContext, name: string, mayBeMissing = false): string | null {
  try {
    return context.setting(name);
  } catch (error) {
    if (mayBeMissing && error instanceof SqlError && error.code === '42704') return null;
    throw error;
  }
}

function typeOf(types: readonly SqlType[]): Overload | undefined {
  if (types.length !== 1) return undefined;
  const name = typeName(withoutModifiers(types[0]));
  return overload([knownType(types[0])], TEXT, () => name, { strict: false });
}

function fromContext(names: string, read: (context: ValueContext) => string): Definition {
  return define(names, [], TEXT, read, READS_CONTEXT);
}

function currentSchema(context: ValueContext): string {
  return context.objectNames?.schemaNames(context.currentSchema)[0] ?? context.currentSchema;
}

export const SESSION_FUNCTIONS: readonly Definition[] = [
  define('version', [], TEXT, () => VERSION),
  fromContext('current_user session_user current_role user', (context) => context.user),
  fromContext('current_database current_catalog', (context) => context.database),
  define('current_schema', [], SCHEMA_NAME, currentSchema, READS_SESSION),
  ...defineWithOptional('current_setting', [TEXT, BOOLEAN], 1, TEXT, currentSetting, READS_SESSION),
  define(
    'last_insert_id',
    [],
    BIGINT,
    ({ insertedIds }: ValueContext) => insertedIds?.firstGenerated ?? 0,
    READS_SESSION,
  ),
  define('identity_val_local', [], BIGINT, ({ insertedIds }: ValueContext) => insertedIds?.last ?? null, READS_SESSION),
  ['pg_typeof', typeOf],
];
