import type { Grid } from '../context/pipeline-context.js';
import { INTERCHANGE_TABLES } from '../interchange/interchange-tables.js';
import { OrderError } from '../order-error.js';

export const MAIL_LISTENER = 'order_mail';
const DEFAULT_BASKET_IDLE_SECONDS = 7 * 24 * 3600;
const FORMAT = 1;

const OVERFLOWING = 'REDUNDANCY 1 EVICTION BY LRUHEAPPERCENT EVICTACTION OVERFLOW PERSISTENT';

/**
 * What every run reads is replicated. A basket lives with its shopper, and lines with their order. Stock is partitioned,
 * so that checkouts of different products lock rows on different members.
 */
function statements(basketIdleSeconds: number): string[] {
  return [
    `CREATE ASYNCEVENTLISTENER IF NOT EXISTS ${MAIL_LISTENER} (ENABLEPERSISTENCE true BATCHSIZE 1 BATCHTIMEOUT 300000)`,
    `CREATE TABLE IF NOT EXISTS orders.products (
       sku VARCHAR(64) PRIMARY KEY, pf_id VARCHAR(64), dept_id INT, name VARCHAR(255) NOT NULL,
       description TEXT NOT NULL DEFAULT '', list_price BIGINT NOT NULL CHECK (list_price >= 0),
       sale_price BIGINT CHECK (sale_price >= 0), sale_start DATE, sale_end DATE
     ) REPLICATE PERSISTENT`,
    `CREATE TABLE IF NOT EXISTS orders.stock (sku VARCHAR(64) PRIMARY KEY, quantity INT NOT NULL CHECK (quantity >= 0))
     PARTITION BY PRIMARY KEY REDUNDANCY 1 PERSISTENT`,
    `CREATE TABLE IF NOT EXISTS orders.shoppers (
       shopper_id VARCHAR(64) PRIMARY KEY, date_created DATE NOT NULL DEFAULT CURRENT_DATE, name TEXT, email TEXT,
       street TEXT, city TEXT, state TEXT, zip TEXT, country TEXT, phone TEXT
     ) PARTITION BY COLUMN (shopper_id) ${OVERFLOWING}`,
    `CREATE TABLE IF NOT EXISTS orders.baskets (shopper_id VARCHAR(64) PRIMARY KEY, form TEXT NOT NULL)
     PARTITION BY COLUMN (shopper_id) COLOCATE WITH (orders.shoppers) ${OVERFLOWING}
     EXPIRE ENTRY WITH IDLETIME ${basketIdleSeconds} ACTION DESTROY`,
    `CREATE TABLE IF NOT EXISTS orders.orders (
       order_id VARCHAR(64) PRIMARY KEY, shopper_id VARCHAR(64) NOT NULL, placed_at TIMESTAMP WITH TIME ZONE NOT NULL,
       subtotal BIGINT, shipping BIGINT, handling BIGINT, tax BIGINT, total BIGINT, auth_code TEXT, form TEXT
     ) PARTITION BY COLUMN (order_id) ${OVERFLOWING}`,
    'CREATE INDEX IF NOT EXISTS orders_by_shopper ON orders.orders (shopper_id, placed_at)',
    `CREATE TABLE IF NOT EXISTS orders.order_lines (
       order_id VARCHAR(64), line_number INT, sku VARCHAR(64) NOT NULL, name TEXT NOT NULL, quantity INT NOT NULL,
       unit_price BIGINT NOT NULL, discount BIGINT NOT NULL, total BIGINT NOT NULL, tax BIGINT NOT NULL,
       PRIMARY KEY (order_id, line_number)
     ) PARTITION BY COLUMN (order_id) COLOCATE WITH (orders.orders) ${OVERFLOWING}`,
    `CREATE TABLE IF NOT EXISTS orders.mail (
       mail_id VARCHAR(36) PRIMARY KEY, queued_at TIMESTAMP WITH TIME ZONE NOT NULL DEFAULT CURRENT_TIMESTAMP,
       mail_from TEXT NOT NULL, mail_to TEXT NOT NULL, mail_cc TEXT NOT NULL, mail_bcc TEXT NOT NULL,
       subject TEXT NOT NULL, body TEXT NOT NULL, is_html BOOLEAN NOT NULL, deferrals INT NOT NULL DEFAULT 0
     ) PARTITION BY COLUMN (mail_id) ${OVERFLOWING} ASYNCEVENTLISTENER (${MAIL_LISTENER})
     EXPIRE ENTRY WITH TIMETOLIVE ${30 * 24 * 3600} ACTION DESTROY`,
    `CREATE TABLE IF NOT EXISTS orders.mail_failures (
       mail_id VARCHAR(36) PRIMARY KEY, failed_at TIMESTAMP WITH TIME ZONE NOT NULL DEFAULT CURRENT_TIMESTAMP,
       reason TEXT NOT NULL
     ) PARTITION BY COLUMN (mail_id) COLOCATE WITH (orders.mail) ${OVERFLOWING}`,
    'CREATE TABLE IF NOT EXISTS orders.managers (name TEXT PRIMARY KEY, verifier TEXT NOT NULL) REPLICATE PERSISTENT',
    `CREATE TABLE IF NOT EXISTS orders.pipelines (
       name VARCHAR(64) PRIMARY KEY, version INT NOT NULL, definition TEXT NOT NULL
     ) REPLICATE PERSISTENT`,
    `CREATE TABLE IF NOT EXISTS orders.pipeline_versions (
       name VARCHAR(64), version INT, saved_at TEXT NOT NULL, saved_by TEXT NOT NULL, note TEXT NOT NULL,
       definition TEXT NOT NULL, PRIMARY KEY (name, version)
     ) REPLICATE EVICTION BY LRUCOUNT 100 EVICTACTION OVERFLOW PERSISTENT`,
    ...INTERCHANGE_TABLES,
  ];
}

/** Creates what is missing, and changes nothing that is there. Says whether all had been created before. */
export async function createTables(grid: Grid, basketIdleSeconds = DEFAULT_BASKET_IDLE_SECONDS): Promise<boolean> {
  if (!Number.isSafeInteger(basketIdleSeconds) || basketIdleSeconds < 1) {
    throw new OrderError('the idle time of baskets must be a whole number of seconds, from 1');
  }
  await grid.query('CREATE SCHEMA IF NOT EXISTS orders');
  await grid.query('CREATE TABLE IF NOT EXISTS orders.format (version INT PRIMARY KEY) REPLICATE PERSISTENT');
  const existed = await hasTables(grid);
  for (const sql of statements(basketIdleSeconds)) await grid.query(sql);
  await grid.query('INSERT INTO orders.format VALUES (?) ON CONFLICT DO NOTHING', [FORMAT]);
  return existed;
}

/** Whether `createTables` has run to its end. Tables of an unknown format are refused. */
export async function hasTables(grid: Grid): Promise<boolean> {
  const version = await grid
    .query<{ version: number | null }>('SELECT max(version) AS version FROM orders.format')
    .then(
      ({ rows }) => rows[0].version,
      (error) => (['42P01', '3F000'].includes(error.code) ? null : Promise.reject(error)),
    );
  if (version === null || version === FORMAT) return version !== null;
  throw new OrderError(`the order tables have format ${version}, and this release reads format ${FORMAT}`);
}
