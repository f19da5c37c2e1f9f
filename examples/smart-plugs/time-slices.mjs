// A day has 288 slices of five minutes. Days and slices are those of UTC, so every day has the same number.

export const SECONDS_PER_SLICE = 300;
export const SECONDS_PER_DAY = 86_400;
export const SLICES_PER_DAY = SECONDS_PER_DAY / SECONDS_PER_SLICE;
const WEEKDAY_OF_EPOCH = 4;

/** @returns {number} whole seconds since 1970, as in `raw_sensor.timestamp` */
export function currentSecond() {
  return Math.floor(Date.now() / 1000);
}

/**
 * @param {number} second
 * @returns {{ epochDay: number, weekday: number, timeSlice: number }} weekday 0 is Sunday
 */
export function sliceOf(second) {
  const epochDay = Math.floor(second / SECONDS_PER_DAY);
  return {
    epochDay,
    weekday: (epochDay + WEEKDAY_OF_EPOCH) % 7,
    timeSlice: Math.floor((second % SECONDS_PER_DAY) / SECONDS_PER_SLICE),
  };
}
