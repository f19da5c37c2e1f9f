import type { Servers } from '../systems/servers.js';
import type { Contender } from '../timing/compare.js';

export interface Scale {
  readonly rows: number;
  readonly durationMs: number;
}

/** A shorter run is only a check of the answers. */
export const MIN_TIMED_MS = 500;
/** For durable work, so that each run of gridd has a checkpoint in it. */
export const DURABLE_RUN_FACTOR = 6;

/** The same work for every system. */
export interface Workload {
  readonly name: string;
  /** For the chart. */
  readonly title: string;
  /** What a sample counts, in the plural. */
  readonly unit: string;
  /** How many times a peer's rate gridd's should be. A key stands for every system whose name starts with it. */
  readonly targets: Readonly<Record<string, number>>;
  /** Its timed runs are this many times as long as those of other work. */
  readonly runFactor?: number;
  /** Fewer repeats than were asked for, where one takes long at this size. */
  maxRepeats?(rows: number): number;
  /** Loads the data. gridd comes first. */
  setUp(servers: Servers, rows: number): Promise<Contender[]>;
}

/** A large prime, so that stepping by it visits every key, far from the last one. */
const KEY_STRIDE = 2_654_435_761;

/** Gives the keys below `count` in a scattered order, again and again. */
export function scatteredKeys(count: number): () => number {
  const stride = KEY_STRIDE % count;
  let key = 0;
  return () => {
    key = (key + stride) % count;
    return key;
  };
}
