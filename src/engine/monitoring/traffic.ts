import { LatencyHistogram, type LatencySummary } from './latency-histogram.js';

const SAMPLE_MS = 1000;
const MAX_SAMPLES = 900;

/** The upper bounds of `Traffic.bucketCounts`. */
export const BUCKET_MICROS: readonly number[] = [
  ...[50, 100, 250, 500, 1000, 2500, 5000, 10_000, 25_000, 50_000, 100_000, 250_000, 500_000],
  ...[1_000_000, 2_500_000, 5_000_000, 10_000_000, 60_000_000, Number.POSITIVE_INFINITY],
];

export interface Levels {
  readonly usedBytes: number;
  readonly connections: number;
}

/** The statements that ended in about a second, and the server's levels at its end. */
export interface Sample extends Levels {
  readonly atMs: number;
  readonly lengthMs: number;
  readonly errors: number;
  readonly latency: LatencySummary;
}

/** All users' statements together: totals since the server started, and a sample for each recent second. */
export class Traffic {
  errors = 0;
  totalMs = 0;
  readonly bucketCounts = new Float64Array(BUCKET_MICROS.length);
  /** Oldest first. */
  readonly samples: Sample[] = [];
  private latencies = new LatencyHistogram();
  private sampledErrors = 0;
  private sampledAtMs = performance.now();
  private timer: NodeJS.Timeout | undefined;

  /** For `count` statements, which took `elapsedMs` together and `micros` each. */
  record(elapsedMs: number, micros: number, failed: boolean, count: number): void {
    let bucket = 0;
    while (micros > BUCKET_MICROS[bucket]) bucket++;
    this.bucketCounts[bucket] += count;
    this.totalMs += elapsedMs;
    if (failed) this.errors++;
    this.latencies.record(micros, count);
  }

  startSampling(readLevels: () => Levels): void {
    this.timer = setInterval(() => this.sample(readLevels()), SAMPLE_MS).unref();
  }

  stopSampling(): void {
    clearInterval(this.timer);
  }

  private sample(levels: Levels): void {
    const nowMs = performance.now();
    const latency = this.latencies.summary();
    const errors = this.errors - this.sampledErrors;
    this.samples.push({ ...levels, atMs: Date.now(), lengthMs: nowMs - this.sampledAtMs, errors, latency });
    if (this.samples.length > MAX_SAMPLES) this.samples.shift();
    if (latency.count > 0) this.latencies = new LatencyHistogram();
    this.sampledErrors = this.errors;
    this.sampledAtMs = nowMs;
  }
}
