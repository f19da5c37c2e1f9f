import type { System } from '../systems/system.js';
import type { Sample } from '../timing/closed-loop.js';

export interface Scale {
  readonly rows: number;
  readonly durationMs: number;
}

/** The same work for every system. */
export interface Workload {
  readonly name: string;
  /** What a sample's rate counts, in the plural. */
  readonly unit: string;
  /** Runs once for each system, before its first run. */
  setUp?(system: System, scale: Scale): Promise<void>;
  /** One timed run. It rejects if an answer is wrong. */
  run(system: System, scale: Scale): Promise<Sample>;
}
