import { LatencyHistogram, type LatencySummary } from '../engine/monitoring/latency-histogram.js';

export type { LatencySummary };

/** How long requests took since the server started. */
export class LatencyRecorder {
  private readonly histogram = new LatencyHistogram();

  readonly record = (elapsedMs: number, count = 1): void =>
    this.histogram.record(Math.ceil((elapsedMs * 1000) / count), count);

  summary(): LatencySummary {
    return this.histogram.summary();
  }
}
