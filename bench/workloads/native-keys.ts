import assert from 'node:assert/strict';
import { type KeyStore, VALUE_PREFIX } from '../systems/key-store.js';
import { CEILING } from '../systems/servers.js';
import { type Sample, timeLoops } from '../timing/closed-loop.js';
import type { Contender } from '../timing/compare.js';
import { DURABLE_RUN_FACTOR, scatteredKeys, type Workload } from './workload.js';

const IN_FLIGHT = 512;
const TARGETS = { Tarantool: 2, Redis: 0.7 };

function inFlight(loop: (isRunning: () => boolean) => Promise<number>, durationMs: number): Promise<Sample> {
  return timeLoops(new Array(IN_FLIGHT).fill(loop), durationMs);
}

function reader(store: KeyStore, rows: number): Contender {
  const nextKey = scatteredKeys(rows);
  const loop = async (isRunning: () => boolean): Promise<number> => {
    let count = 0;
    for (; isRunning(); count++) {
      const key = nextKey();
      assert.equal(store.valueIn(await store.read(key)), VALUE_PREFIX + key);
    }
    return count;
  };
  return { system: store.name, pid: store.pid, run: (durationMs) => inFlight(loop, durationMs) };
}

/** Each run writes values of its own, and the last that each loop wrote is read back. */
function writer(store: KeyStore, rows: number): Contender {
  const nextKey = scatteredKeys(rows);
  const lastKeys: number[] = [];
  let runs = 0;
  let prefix = '';
  const loop = async (isRunning: () => boolean): Promise<number> => {
    let count = 0;
    let key = 0;
    for (; isRunning(); count++) {
      key = nextKey();
      await store.write(key, prefix + key);
    }
    lastKeys.push(key);
    return count;
  };
  return {
    system: store.name,
    pid: store.pid,
    run(durationMs): Promise<Sample> {
      prefix = `synthetic value, run ${++runs} `;
      return inFlight(loop, durationMs);
    },
    async afterRun(): Promise<void> {
      const keys = lastKeys.splice(0);
      if (store.name === CEILING) return;
      await store.settle?.();
      const values = (await Promise.all(keys.map(store.read))).map(store.valueIn);
      assert.deepEqual(
        values,
        keys.map((key) => prefix + key),
      );
    },
  };
}

function keyWorkload(name: string, title: string, contender: typeof reader, isDurable: boolean): Workload {
  return {
    name,
    title,
    unit: contender === reader ? 'reads' : 'writes',
    targets: TARGETS,
    runFactor: isDurable ? DURABLE_RUN_FACTOR : 1,
    setUp: async (servers, rows) =>
      (await servers.keyStores({ rows, isDurable })).map((store) => contender(store, rows)),
  };
}

export const nativeReads = keyWorkload('native-reads', 'Key reads, 512 in flight', reader, false);
export const nativeWrites = keyWorkload('native-writes', 'Key writes, 512 in flight', writer, false);
export const durableWrites = keyWorkload('durable-writes', 'Durable key writes, 512 in flight', writer, true);
