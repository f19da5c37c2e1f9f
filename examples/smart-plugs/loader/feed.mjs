import { setTimeout as sleep } from 'node:timers/promises';
import { currentSecond, sliceOf } from '../time-slices.mjs';

/** @import { Grid } from '../schema.mjs' */

/**
 * A load in watts. `plug` is unique across all houses.
 * @typedef {{ id: number | bigint, second: number, watts: number, plug: number, household: number, house: number }} Reading
 */

/**
 * @typedef {object} Source
 * @property {string} description
 * @property {number} firstSecond
 * @property {number} lastSecond
 * @property {(first: number, last: number) => Iterable<Reading[]> | AsyncIterable<Reading[]>} between
 *   The readings of those seconds, both included, in order of time and in batches of a few thousand at most.
 */

/** The `property` of a load event. The other kind, 0, is work in kWh. */
export const LOAD_PROPERTY = 1;

/**
 * @param {Grid} grid
 * @param {Reading[]} readings
 * @returns {Promise<void>}
 */
export async function insertReadings(grid, readings) {
  const rows = readings.map(({ id, second, watts, plug, household, house }) => {
    const { weekday, timeSlice } = sliceOf(second);
    return [id, second, watts, LOAD_PROPERTY, plug, household, house, weekday, timeSlice];
  });
  await grid.batch('INSERT INTO raw_sensor VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)', rows);
}

/** Puts each reading of a source into `raw_sensor`, once its time has come. */
export class Feed {
  #grid;
  #source;
  #nextSecond;

  /**
   * @param {Grid} grid
   * @param {Source} source
   */
  constructor(grid, source) {
    this.#grid = grid;
    this.#source = source;
    this.#nextSecond = source.firstSecond;
  }

  /**
   * Inserts all that is due, as fast as the grid takes it.
   * @param {AbortSignal} signal
   * @returns {Promise<void>}
   */
  async catchUp(signal) {
    const nowSecond = currentSecond();
    if (nowSecond < this.#nextSecond) return;
    for await (const readings of this.#source.between(this.#nextSecond, nowSecond)) {
      signal.throwIfAborted();
      await insertReadings(this.#grid, readings);
    }
    this.#nextSecond = nowSecond + 1;
  }

  /**
   * Catches up each second, until the source ends.
   * @param {AbortSignal} signal
   * @returns {Promise<void>}
   */
  async follow(signal) {
    while (this.#nextSecond <= this.#source.lastSecond) {
      await sleep(1000 - (Date.now() % 1000), undefined, { signal });
      await this.catchUp(signal);
    }
  }
}
