import { setTimeout as sleep } from 'node:timers/promises';

/** A conflict, a deadlock, a bucket with no copy, a member that is not serving, and two kinds of timeout. */
const REFUSALS = ['40001', '40P01', '55000', '57P03', '57014', '55P03'];
/** The server does not know the outcome, or the connection ended. */
const DOUBTS = /^(40003|57P01|08...)$/;
const REST_MS = 20;

/**
 * What clients asked and were told. An operation has its own fields, and `startMs`, `endMs` and an `outcome`: `ok`,
 * `failed` (it surely had no effect), `unknown` (it may take effect, even later), or `wrong` for an error that no fault
 * explains. All are timed on this process's clock, so "before" means the same for all.
 */
export class History {
  operations = [];

  /** `work` is given the operation, to note results in. While it has set `isUncommitted`, any failure is sure. */
  async record(fields, work) {
    const operation = { ...fields, outcome: 'unknown', startMs: performance.now(), endMs: Number.POSITIVE_INFINITY };
    this.operations.push(operation);
    try {
      await work(operation);
      return Object.assign(operation, { outcome: 'ok', endMs: performance.now() });
    } catch (error) {
      const outcome = outcomeOf(error, operation.isUncommitted);
      Object.assign(operation, { outcome, endMs: performance.now(), error: `${error.code} ${error.message}` });
      await sleep(REST_MS);
      return operation;
    }
  }

  /** Such as `append 120 ok, 3 failed; read 80 ok`. */
  summary() {
    const kinds = new Map();
    for (const { kind, outcome } of this.operations) {
      const counts = kinds.get(kind) ?? {};
      kinds.set(kind, { ...counts, [outcome]: (counts[outcome] ?? 0) + 1 });
    }
    const describe = (counts) => Object.entries(counts).map(([outcome, count]) => `${count} ${outcome}`);
    return Array.from(kinds, ([kind, counts]) => `${kind} ${describe(counts).join(', ')}`).join('; ');
  }
}

/** The driver is held to its word when it says that a call did nothing. */
function outcomeOf({ code, outcomeUnknown }, isUncommitted) {
  if (REFUSALS.includes(code)) return 'failed';
  if (!DOUBTS.test(code)) return 'wrong';
  return isUncommitted || outcomeUnknown === false ? 'failed' : 'unknown';
}
