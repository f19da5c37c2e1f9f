import assert from 'node:assert/strict';
import { connect } from 'gridd/client';
import { RAW_SENSOR_COLUMNS, sensorBatches } from '../../examples/sensor-load/raw-sensor.mjs';
import { startGridProcess } from '../systems/grid-process.js';
import { griddSession } from '../systems/gridd.js';
import { BATCH_ROWS, checkSensorTable } from '../workloads/sensor-table.js';

/** The server's memory at one size of the table. */
export interface MemoryReading {
  readonly rows: number;
  /** What the server's allocator has taken for the table: columns, key index, LRU links and unused room. */
  readonly allocatedBytes: number;
  /** The JavaScript heap and all buffers outside it, as Node counts them. It owes nothing to the allocator's sums. */
  readonly liveBytes: number;
  readonly heapBytes: number;
  /** As the operating system counts it. */
  readonly residentBytes: number;
}

/**
 * Grows one table with a primary key and LRU eviction through the given sizes, on a new server, and reads its
 * memory at each. The eviction limit is never reached, so every row stays in memory.
 */
export async function measureRowMemory(sizes: readonly number[]): Promise<MemoryReading[]> {
  const grid = await startGridProcess();
  try {
    const client = await connect({ host: '127.0.0.1', port: grid.port });
    const session = griddSession(client);
    await client.query(`
      CREATE TABLE raw_sensor (${RAW_SENSOR_COLUMNS}) PARTITION BY COLUMN (house_id)
      EVICTION BY LRUCOUNT ${2 * Math.max(...sizes)} EVICTACTION OVERFLOW`);
    const stats = await session.prepare(
      "SELECT rows_in_memory, allocated_bytes FROM sys.table_stats WHERE table_name = 'raw_sensor'",
    );

    const readings: MemoryReading[] = [];
    for (const rows of sizes) {
      for (const batch of sensorBatches(readings.at(-1)?.rows ?? 0, rows, BATCH_ROWS)) {
        await session.insertReadings('raw_sensor', batch);
      }
      if (rows > 0) await checkSensorTable(session, 'raw_sensor', rows);
      const [[rowsInMemory, allocatedBytes]] = await stats();
      assert.equal(rowsInMemory, rows);
      const { heapUsed, external, rss } = await grid.memoryUsage();
      readings.push({
        rows,
        allocatedBytes: Number(allocatedBytes),
        liveBytes: heapUsed + external,
        heapBytes: heapUsed,
        residentBytes: rss,
      });
    }
    await session.close();
    return readings;
  } finally {
    await grid.stop();
  }
}

/** How much one of the figures grew for each row that was added between two readings. */
export function bytesPerRow(
  figure: Exclude<keyof MemoryReading, 'rows'>,
  from: MemoryReading,
  to: MemoryReading,
): number {
  return (to[figure] - from[figure]) / (to.rows - from.rows);
}
