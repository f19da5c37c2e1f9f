import { createRequire } from 'node:module';
import type { Histogram } from 'hdr-histogram-js';

/** Samples kept aside before the histogram's library is worth its loading time. */
const EARLY_SAMPLES = 256;
const MAX_LATENCY_MICROS = 3_600_000_000;

export interface LatencySummary {
  readonly count: number;
  readonly p50Micros: number;
  readonly p99Micros: number;
  readonly p999Micros: number;
  readonly maxMicros: number;
}

/** How long requests took since the server started. */
export class LatencyRecorder {
  private histogram: Histogram | null = null;
  private readonly early: number[] = [];

  readonly record = (elapsedMs: number): void => {
    const micros = Math.min(Math.ceil(elapsedMs * 1000), MAX_LATENCY_MICROS);
    if (this.histogram !== null) this.histogram.recordValue(micros);
    else if (this.early.push(micros) === EARLY_SAMPLES) this.load();
  };

  summary(): LatencySummary {
    const histogram = this.histogram ?? this.load();
    const at = (percentile: number): number => histogram.getValueAtPercentile(percentile);
    return {
      count: histogram.totalCount,
      p50Micros: at(50),
      p99Micros: at(99),
      p999Micros: at(99.9),
      maxMicros: at(100),
    };
  }

  private load(): Histogram {
    const { build }: typeof import('hdr-histogram-js') = createRequire(import.meta.url)('hdr-histogram-js');
    const histogram = build({ bitBucketSize: 64, autoResize: false, highestTrackableValue: MAX_LATENCY_MICROS });
    for (const micros of this.early.splice(0)) histogram.recordValue(micros);
    this.histogram = histogram;
    return histogram;
  }
}
