const COUNT = new Intl.NumberFormat(undefined, { maximumFractionDigits: 0 });
const WATTS = new Intl.NumberFormat(undefined, {
  maximumFractionDigits: 0,
  maximumSignificantDigits: 2,
  roundingPriority: 'morePrecision',
});
const TIME = new Intl.DateTimeFormat(undefined, { hour: '2-digit', minute: '2-digit', hourCycle: 'h23' });

/**
 * @param {number} count
 * @returns {string}
 */
export function formatCount(count) {
  return COUNT.format(count);
}

/**
 * @param {number | null | undefined} watts
 * @returns {string}
 */
export function formatWatts(watts) {
  return typeof watts === 'number' ? `${WATTS.format(watts)} W` : '–';
}

/**
 * @param {number} second since 1970
 * @returns {string} in the browser's time zone
 */
export function formatTime(second) {
  return TIME.format(second * 1000);
}
