import type { ListenerStatus } from '../engine/listener-host.js';
import type { ListenerJournal } from './listener-journal.js';

const MIN_CHECK_INTERVAL_MS = 50;
const MAX_CHECK_INTERVAL_MS = 1000;
const REPEAT_MS = 60_000;

/** ALERTTHRESHOLD: logs a warning when the oldest event has waited too long, and again each minute while that lasts. */
export class LagAlert {
  private timer: NodeJS.Timeout | undefined;
  private alertedAtMs: number | null = null;

  constructor(
    private readonly thresholdMs: number | undefined,
    private readonly journal: ListenerJournal,
    private readonly status: () => ListenerStatus,
  ) {}

  begin(): void {
    const { thresholdMs } = this;
    if (thresholdMs === undefined) return;
    const intervalMs = Math.min(Math.max(thresholdMs / 2, MIN_CHECK_INTERVAL_MS), MAX_CHECK_INTERVAL_MS);
    this.timer ??= setInterval(() => this.check(thresholdMs), intervalMs);
  }

  end(): void {
    clearInterval(this.timer);
  }

  private check(thresholdMs: number): void {
    const { lagMs, queuedEvents, state } = this.status();
    if (lagMs <= thresholdMs) {
      this.alertedAtMs = null;
    } else if (this.alertedAtMs === null || performance.now() - this.alertedAtMs >= REPEAT_MS) {
      this.alertedAtMs = performance.now();
      const predicate = `has an event that has waited ${lagMs} ms, past its ALERTTHRESHOLD of ${thresholdMs} ms`;
      this.journal.warn(predicate, { lagMs, queuedEvents, state });
    }
  }
}
