import { build, type Histogram } from 'hdr-histogram-js';

/** One timed run. */
export interface Sample {
  /** In the workload's unit. */
  readonly perSecond: number;
  readonly latencyMicros: Histogram;
}

/** Makes one request and checks its answer. Returns how many of the workload's units it did; 0 ends its loop. */
export type Request = () => Promise<number>;

export function latencyHistogram(): Histogram {
  return build({ numberOfSignificantValueDigits: 3 });
}

/** Runs the requests side by side, each again as soon as it has finished, until the time is up. */
export async function closedLoop(requests: readonly Request[], durationMs: number): Promise<Sample> {
  const latencyMicros = latencyHistogram();
  const startMs = performance.now();
  let units = 0;
  const repeat = async (request: Request): Promise<void> => {
    for (let sentMs = performance.now(); sentMs - startMs < durationMs; ) {
      const done = await request();
      if (done === 0) return;
      const answeredMs = performance.now();
      latencyMicros.recordValue(Math.round((answeredMs - sentMs) * 1000));
      units += done;
      sentMs = answeredMs;
    }
  };
  await Promise.all(requests.map(repeat));
  return { perSecond: (units * 1000) / (performance.now() - startMs), latencyMicros };
}
