/** Binary dates and timestamps count from 2000-01-01, and ours from 1970-01-01. */
export const EPOCH_DAYS = 10_957;
export const EPOCH_MICROS = BigInt(EPOCH_DAYS) * 86_400_000_000n;
