// Synthetic smart-plug readings, in the shape of the table of GemFire XD's DEBS 2014 demo.

export const RAW_SENSOR_COLUMNS = `
  id           BIGINT PRIMARY KEY,
  timestamp    BIGINT,
  value        FLOAT(23),
  property     SMALLINT,
  plug_id      INTEGER,
  household_id INTEGER,
  house_id     INTEGER,
  weekday      SMALLINT,
  time_slice   SMALLINT`;

const PLUGS = 2000;
const PLUGS_PER_HOUSEHOLD = 10;
const PLUGS_PER_HOUSE = 50;
const FIRST_SECOND = Date.UTC(2013, 8, 1) / 1000;
const SECONDS_PER_DAY = 86_400;
const SECONDS_PER_SLICE = 300;

/**
 * The row with this id, from 0. It depends on the id alone, so any answer can be checked without keeping
 * the rows. Values are whole eighths, so their sum is exact in any order.
 * @param {number} id
 * @returns {number[]}
 */
export function sensorReading(id) {
  const plug = id % PLUGS;
  const second = FIRST_SECOND + Math.floor(id / PLUGS);
  const scrambled = Math.imul(id + 1, 0x9e3779b1) >>> 0;
  return [
    id,
    second,
    (scrambled >>> 18) / 8,
    (scrambled >>> 11) & 1,
    plug,
    Math.floor(plug / PLUGS_PER_HOUSEHOLD),
    Math.floor(plug / PLUGS_PER_HOUSE),
    Math.floor(second / SECONDS_PER_DAY + 4) % 7,
    Math.floor((second % SECONDS_PER_DAY) / SECONDS_PER_SLICE),
  ];
}

/**
 * The rows with ids from `firstId` up to, but not including, `endId`.
 * @param {number} firstId
 * @param {number} endId
 * @param {number} batchRows
 * @returns {Generator<number[][]>}
 */
export function* sensorBatches(firstId, endId, batchRows) {
  for (let id = firstId; id < endId; id += batchRows) {
    yield Array.from({ length: Math.min(batchRows, endId - id) }, (_, offset) => sensorReading(id + offset));
  }
}
