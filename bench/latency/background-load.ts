// The other work of `read-latency`, on a thread of its own so that it does not delay the client that is timed.
import { once } from 'node:events';
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { connect } from 'gridd/client';
import { sensorBatches } from '../../examples/sensor-load/raw-sensor.mjs';
import { griddSession } from '../systems/gridd.js';
import { closedLoop } from '../timing/closed-loop.js';
import { atFixedRate } from '../timing/fixed-rate.js';
import { LOAD_BY_HOUSE } from '../workloads/grouped-scan.js';

export interface LoadSetup {
  readonly port: number;
  /** It evicts, and has a listener. */
  readonly table: string;
}

/** The answer to a request to run for some milliseconds. */
export interface LoadDone {
  readonly scans: number;
  /** In all runs so far. */
  readonly insertedRows: number;
}

const BATCH_ROWS = 200;
const BATCHES_PER_SECOND = 100;

const { port, table } = workerData as LoadSetup;
const parent = parentPort as MessagePort;
const [scanner, writer] = (await Promise.all([connect({ port }), connect({ port })])).map(griddSession);
const scan = await scanner.prepare(LOAD_BY_HOUSE);
const batches = sensorBatches(0, Number.POSITIVE_INFINITY, BATCH_ROWS);
let insertedRows = 0;

function insert(): Promise<void> {
  insertedRows += BATCH_ROWS;
  return writer.insertReadings(table, batches.next().value);
}

for (;;) {
  const [durationMs]: number[] = await once(parent, 'message');
  const [{ count }] = await Promise.all([
    closedLoop([() => scan([1]).then(() => 1)], durationMs),
    atFixedRate(insert, BATCHES_PER_SECOND, durationMs),
  ]);
  parent.postMessage({ scans: count, insertedRows } satisfies LoadDone);
}
