import { SECONDS_PER_DAY, SECONDS_PER_SLICE } from '../time-slices.mjs';

/** @import { Reading, Source } from './feed.mjs' */

const PLUGS = 24;
const PLUGS_PER_HOUSEHOLD = 4;
const HOUSEHOLDS_PER_HOUSE = 2;
const EARLIER_DAYS = 7;
/** Before this, a plug reports once a slice rather than once a second, so that the demo starts quickly. */
const DENSE_PAST_SECONDS = 600;
const BATCH_READINGS = 2400;

/**
 * Synthetic readings, from a week before `nowSecond` and without end.
 * @param {number} nowSecond
 * @returns {Source}
 */
export function syntheticSource(nowSecond) {
  return {
    description: `Synthetic readings of ${PLUGS} plugs, with ${EARLIER_DAYS} synthetic earlier days`,
    firstSecond: nowSecond - EARLIER_DAYS * SECONDS_PER_DAY,
    lastSecond: Number.POSITIVE_INFINITY,
    *between(first, last) {
      /** @type {Reading[]} */
      const batch = [];
      for (let second = first; second <= last; second++) {
        if (second < nowSecond - DENSE_PAST_SECONDS && second % SECONDS_PER_SLICE !== SECONDS_PER_SLICE / 2) continue;
        for (let plug = 0; plug < PLUGS; plug++) batch.push(reading(plug, second));
        if (batch.length >= BATCH_READINGS) yield batch.splice(0);
      }
      if (batch.length > 0) yield batch;
    },
  };
}

/**
 * Each plug has a habit that repeats daily, a drift that does not, and an appliance that switches on and off.
 * @param {number} plug
 * @param {number} second
 * @returns {Reading}
 */
function reading(plug, second) {
  const household = Math.floor(plug / PLUGS_PER_HOUSEHOLD);
  const house = Math.floor(household / HOUSEHOLDS_PER_HOUSE);
  const habit = 0.3 + wave(house, second % SECONDS_PER_DAY, 900);
  const drift = 0.8 + 0.4 * wave(PLUGS + household, second, 1700);
  const appliance = wave(2 * PLUGS + plug, second, 45) > 0.8 ? 0.7 : 0;
  const watts = (40 + 160 * noise(plug, -1)) * (habit * drift + appliance + 0.1 * noise(plug, second));
  return { id: second * PLUGS + plug, second, watts, plug, household: household % HOUSEHOLDS_PER_HOUSE, house };
}

/**
 * Glides between random heights that are `stepSeconds` apart.
 * @param {number} seed
 * @param {number} second
 * @param {number} stepSeconds
 * @returns {number} from 0 to 1
 */
function wave(seed, second, stepSeconds) {
  const step = Math.floor(second / stepSeconds);
  const share = (1 - Math.cos((Math.PI * (second % stepSeconds)) / stepSeconds)) / 2;
  return noise(seed, step) * (1 - share) + noise(seed, step + 1) * share;
}

/**
 * @param {number} seed
 * @param {number} step
 * @returns {number} from 0 to 1, and always the same for the same arguments
 */
function noise(seed, step) {
  let bits = Math.imul(seed + 1, 0x9e3779b1) ^ step;
  for (let round = 0; round < 3; round++) bits = Math.imul(bits ^ (bits >>> 15), 0x85ebca6b);
  return (bits >>> 0) / 2 ** 32;
}
