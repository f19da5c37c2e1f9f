import { sliceOf } from '../time-slices.mjs';

/** @import { ChangeEvent, ListenerContext, ListenerRow } from 'gridd' */
/** @typedef {Record<typeof COLUMNS[number], number>} Average a row of load_averages */

const COLUMNS = /** @type {const} */ ([
  'house_id',
  'household_id',
  'plug_id',
  'epoch_day',
  'weekday',
  'time_slice',
  'total_load',
  'event_count',
]);

// Each parameter is a whole column, so one statement writes any number of rows.
const UPSERT = `
  INSERT INTO load_averages AS kept (${COLUMNS.join(', ')})
  SELECT * FROM unnest(?::INT[], ?::INT[], ?::INT[], ?::INT[], ?::INT[], ?::INT[], ?::FLOAT8[], ?::INT[])
  ON CONFLICT (time_slice, epoch_day, house_id, plug_id) DO UPDATE`;

const ADD = `${UPSERT}
  SET total_load = kept.total_load + excluded.total_load, event_count = kept.event_count + excluded.event_count`;

// A row with more readings has taken in some that came after the batch job read the archive.
const REPLACE = `${UPSERT}
  SET total_load = excluded.total_load, event_count = excluded.event_count
  WHERE excluded.event_count >= kept.event_count`;

/**
 * Keeps `load_averages`. Readings from `raw_sensor` are added to it, and the batch job's totals from
 * `load_averages_shadow` replace what it has.
 *
 * No reading counts twice. The statements commit with the batch's acknowledgement. And both tables share one queue,
 * in commit order, so a total arrives after every reading that is in it.
 */
export default class Aggregator {
  /** @type {ListenerContext | undefined} */
  #grid;

  /**
   * @param {string} _params
   * @param {ListenerContext} context
   * @returns {void}
   */
  init(_params, context) {
    this.#grid = context;
  }

  /**
   * @param {ChangeEvent[]} events
   * @returns {Promise<boolean>}
   */
  async processEvents(events) {
    for (const { table, rows } of insertsByTable(events)) {
      const [sql, averages] = table === 'raw_sensor' ? [ADD, addUp(rows)] : [REPLACE, fullest(rows)];
      await this.#grid?.query(
        sql,
        COLUMNS.map((column) => averages.map((average) => average[column])),
      );
    }
    return true;
  }
}

/**
 * Cuts a batch wherever the table changes, so that readings and totals are applied in the order of their commits.
 * @param {ChangeEvent[]} events
 * @returns {{ table: string, rows: ListenerRow[] }[]}
 */
function insertsByTable(events) {
  /** @type {{ table: string, rows: ListenerRow[] }[]} */
  const runs = [];
  for (const { type, table, newRow } of events) {
    if (type !== 'AFTER_INSERT') continue;
    if (runs.at(-1)?.table !== table) runs.push({ table, rows: [] });
    runs[runs.length - 1].rows.push(newRow);
  }
  return runs;
}

/**
 * @param {ListenerRow[]} readings
 * @returns {Average[]}
 */
function addUp(readings) {
  const singles = readings.map((reading) => ({
    house_id: Number(reading.house_id),
    household_id: Number(reading.household_id),
    plug_id: Number(reading.plug_id),
    epoch_day: sliceOf(Number(reading.timestamp)).epochDay,
    weekday: Number(reading.weekday),
    time_slice: Number(reading.time_slice),
    // A FLOAT(23) arrives as its shortest decimal. This is the value itself, which SQL and the batch job add.
    total_load: Math.fround(Number(reading.value)),
    event_count: 1,
  }));
  return onePerKey(singles, (a, b) => ({
    ...a,
    total_load: a.total_load + b.total_load,
    event_count: a.event_count + b.event_count,
  }));
}

/**
 * Two runs of the batch job can meet in one batch.
 * @param {ListenerRow[]} totals
 * @returns {Average[]}
 */
function fullest(totals) {
  return onePerKey(/** @type {Average[]} */ (totals), (a, b) => (b.event_count >= a.event_count ? b : a));
}

/**
 * One statement may write a row only once.
 * @param {Average[]} averages
 * @param {(earlier: Average, later: Average) => Average} merge
 * @returns {Average[]}
 */
function onePerKey(averages, merge) {
  /** @type {Map<string, Average>} */
  const byKey = new Map();
  for (const average of averages) {
    const key = `${average.time_slice} ${average.epoch_day} ${average.house_id} ${average.plug_id}`;
    const earlier = byKey.get(key);
    byKey.set(key, earlier === undefined ? average : merge(earlier, average));
  }
  return [...byKey.values()];
}
