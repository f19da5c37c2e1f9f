import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { DuckDBInstance, listValue } from '@duckdb/node-api';
import { waitForAverages } from './schema.mjs';
import { SECONDS_PER_DAY } from './time-slices.mjs';

/** @import { Grid } from './schema.mjs' */
/** @import { BatchReport } from './page/replies.js' */

// The Parquet reader is part of the package, so DuckDB has no reason to download anything.
const DUCKDB_OPTIONS = { autoinstall_known_extensions: 'false', autoload_known_extensions: 'false' };

// The columns are those of load_averages_shadow.
const TOTALS = `
  SELECT house_id, household_id, plug_id, CAST("timestamp" // ${SECONDS_PER_DAY} AS INTEGER), weekday, time_slice,
         sum(CAST(value AS DOUBLE)), CAST(count(*) AS INTEGER)
  FROM read_parquet($1)
  WHERE _operation = 'insert'
  GROUP BY ALL`;

/**
 * Works out every average again from the archive, evicted readings included, and feeds the totals back through the
 * shadow table. Resolves once they are in `load_averages`. It may run at any time, and any number of times.
 * @param {Grid} grid
 * @returns {Promise<BatchReport>}
 */
export async function runBatchJob(grid) {
  const files = await archiveFiles(grid);
  const report = { files: files.length, readings: 0, averages: 0 };
  if (files.length === 0) return report;

  const duckdb = await DuckDBInstance.create(':memory:', DUCKDB_OPTIONS);
  const connection = await duckdb.connect();
  try {
    const result = await connection.stream(TOTALS, [listValue(files)]);
    for await (const rows of result.yieldRows()) {
      const totals = /** @type {number[][]} */ (rows);
      await grid.batch('INSERT INTO load_averages_shadow VALUES (?, ?, ?, ?, ?, ?, ?, ?)', totals);
      report.averages += totals.length;
      for (const total of totals) report.readings += total[total.length - 1];
    }
  } finally {
    connection.closeSync();
    duckdb.closeSync();
  }
  await waitForAverages(grid);
  return report;
}

/**
 * Has the file that is being written closed, so the files hold every reading committed before the call.
 * @param {Grid} grid
 * @returns {Promise<string[]>}
 */
async function archiveFiles(grid) {
  await grid.query("CALL SYS.HDFS_FORCE_WRITEONLY_FILEROLLOVER('raw_sensor', 0)");
  const { rows } = await grid.query("SELECT location FROM sys.archived_tables WHERE table_name = 'raw_sensor'");
  const folder = fileURLToPath(String(rows[0].location));
  const names = await readdir(folder).catch((error) => (error.code === 'ENOENT' ? [] : Promise.reject(error)));
  return names.filter((name) => name.endsWith('.parquet')).map((name) => join(folder, name));
}
