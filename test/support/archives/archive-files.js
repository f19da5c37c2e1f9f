import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { DuckDBInstance } from '@duckdb/node-api';
import { temporaryFolder } from '../grid.js';

/** Runs a query in DuckDB, in which the view `files` is a folder's Parquet files. Gives arrays of JSON values. */
export async function askDuckDb(folder, sql) {
  const instance = await DuckDBInstance.create(':memory:', { autoinstall_known_extensions: 'false', threads: '1' });
  const connection = await instance.connect();
  try {
    await connection.run(`CREATE VIEW files AS FROM read_parquet('${folder}/*.parquet', union_by_name = true)`);
    return (await connection.runAndReadAll(sql)).getRowsJson();
  } finally {
    connection.closeSync();
    instance.closeSync();
  }
}

export function parquetFiles(folder) {
  return existsSync(folder) ? readdirSync(folder).filter((name) => name.endsWith('.parquet')) : [];
}

/** Creates the store `s` in a new folder, and gives the folder that the table `t` will have. */
export async function createStore(t, grid, options = '') {
  const root = temporaryFolder(t);
  await grid.client.query(`CREATE HDFSSTORE s NAMENODE '${pathToFileURL(root)}' HOMEDIR '/home' ${options}`);
  return join(root, 'home', 'app.t');
}

export async function rowsOf(client, sql, params = []) {
  return (await client.query(sql, params, { rowMode: 'array' })).rows;
}
