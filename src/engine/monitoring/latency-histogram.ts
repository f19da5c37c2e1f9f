import { createRequire } from 'node:module';
import type { Histogram } from 'hdr-histogram-js';

/** Durations below this are counted exactly in an array, which costs a key read one increment. */
const QUICK_MICROS = 128;
/** Longer durations are listed until there are this many, so a statement that is rarely slow needs no histogram. */
const LISTED_SAMPLES = 64;
const MAX_MICROS = 86_400_000_000;
const SIGNIFICANT_DIGITS = 2;

type PackedHistogramClass = new (lowest: number, highest: number, significantDigits: number) => Histogram;

export interface LatencySummary {
  readonly count: number;
  readonly p50Micros: number;
  readonly p95Micros: number;
  readonly p99Micros: number;
  readonly p999Micros: number;
  readonly maxMicros: number;
}

const NO_SAMPLES: LatencySummary = { count: 0, p50Micros: 0, p95Micros: 0, p99Micros: 0, p999Micros: 0, maxMicros: 0 };

/**
 * A packed histogram takes memory only for the buckets that it has counts in. It loads on first use, and alone: the
 * library's index brings a WebAssembly build, and would hold up every client for four times as long.
 */
function newHistogram(): Histogram {
  const { default: PackedHistogram }: { default: PackedHistogramClass } = createRequire(import.meta.url)(
    'hdr-histogram-js/dist/PackedHistogram.js',
  );
  return Object.assign(new PackedHistogram(1, MAX_MICROS, SIGNIFICANT_DIGITS), { autoResize: true });
}

/** Durations, in bounded memory. Its percentiles are within 1% of the true ones. */
export class LatencyHistogram {
  private readonly quickCounts = new Float64Array(QUICK_MICROS);
  private readonly listed: number[] = [];
  private histogram: Histogram | null = null;
  private maxMicros = -1;

  /** Takes a whole number, `count` times. */
  record(micros: number, count = 1): void {
    if (micros > this.maxMicros) this.maxMicros = micros;
    if (micros < QUICK_MICROS) this.quickCounts[micros] += count;
    else for (let i = 0; i < count; i++) if (this.listed.push(micros) === LISTED_SAMPLES) this.gather();
  }

  summary(): LatencySummary {
    const { maxMicros } = this;
    if (maxMicros < 0) return NO_SAMPLES;
    const histogram = this.gather();
    // The library gives the top of a bucket, which may be above every sample.
    const at = (percentile: number): number => Math.min(histogram.getValueAtPercentile(percentile), maxMicros);
    return {
      count: histogram.totalCount,
      p50Micros: at(50),
      p95Micros: at(95),
      p99Micros: at(99),
      p999Micros: at(99.9),
      maxMicros,
    };
  }

  private gather(): Histogram {
    this.histogram ??= newHistogram();
    const { histogram, quickCounts } = this;
    for (let micros = 0; micros < QUICK_MICROS; micros++) {
      if (quickCounts[micros] > 0) histogram.recordValueWithCount(micros, quickCounts[micros]);
    }
    quickCounts.fill(0);
    for (const micros of this.listed.splice(0)) histogram.recordValue(Math.min(micros, MAX_MICROS));
    return histogram;
  }
}
