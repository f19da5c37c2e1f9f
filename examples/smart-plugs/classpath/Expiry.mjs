/**
 * The SQL function `expired`.
 * @param {number | bigint} takenSecond since 1970
 * @param {number} maxAgeSeconds
 * @returns {0 | 1}
 */
export function expired(takenSecond, maxAgeSeconds) {
  return Date.now() / 1000 - Number(takenSecond) > maxAgeSeconds ? 1 : 0;
}
