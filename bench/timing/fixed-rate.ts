import { setTimeout as sleep } from 'node:timers/promises';
import { build, type Histogram } from 'hdr-histogram-js';

/**
 * Starts requests on a schedule, whether or not earlier ones have been answered, and returns their latencies in
 * microseconds. Each counts from when it was due, so a stall counts against every request that falls in it.
 */
export async function atFixedRate(
  request: () => Promise<unknown>,
  perSecond: number,
  durationMs: number,
): Promise<Histogram> {
  const latencyMicros = build({ numberOfSignificantValueDigits: 3 });
  const answers: Promise<void>[] = [];
  const failures: unknown[] = [];
  const startMs = performance.now();
  for (let sent = 0; sent < (perSecond * durationMs) / 1000 && failures.length === 0; sent++) {
    const dueMs = startMs + (sent * 1000) / perSecond;
    while (performance.now() < dueMs) await sleep(dueMs - performance.now());
    const record = (): void => latencyMicros.recordValue(Math.round((performance.now() - dueMs) * 1000));
    answers.push(request().then(record, (error: unknown) => void failures.push(error)));
  }
  await Promise.all(answers);
  if (failures.length > 0) throw failures[0];
  return latencyMicros;
}
