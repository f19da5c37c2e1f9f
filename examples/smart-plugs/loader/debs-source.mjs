import { execFile } from 'node:child_process';
import { createReadStream } from 'node:fs';
import { basename, resolve } from 'node:path';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { currentSecond } from '../time-slices.mjs';
import { LOAD_PROPERTY } from './feed.mjs';

/** @import { Grid } from '../schema.mjs' */
/** @import { Reading, Source } from './feed.mjs' */

/**
 * @typedef {object} DebsFile
 * @property {string} path
 * @property {number} pastSeconds how much of the file has already happened when it is opened
 * @property {{ host: string, port: number }} server
 * @property {string[]} [importFlags] more flags for `gridd import`
 * @property {AbortSignal} [signal]
 */

const GRIDD = fileURLToPath(new URL('../../../bin/gridd.js', import.meta.url));
const HEAD_BYTES = 16_384;
const PAGE_ROWS = 2000;

// A file's plug ids are unique only within a household, and its household ids only within a house.
const NUMBER_PLUGS = `
  CREATE TABLE debs_plugs AS
  SELECT house, household, plug, CAST(row_number() OVER (ORDER BY house, household, plug) - 1 AS INTEGER) AS plug_id
  FROM debs_loads GROUP BY house, household, plug`;

const READINGS = `
  SELECT id, timestamp + :shift AS "second", value AS watts, plug_id AS plug, household, house
  FROM debs_loads JOIN debs_plugs USING (house, household, plug)
  WHERE timestamp BETWEEN :first AND :last
  ORDER BY timestamp, id`;

/**
 * The load events of a file in the layout of the DEBS 2014 Grand Challenge, moved to the present. The whole file is
 * checked first: a bad line rejects, with its number.
 * @param {Grid} grid
 * @param {DebsFile} file
 * @returns {Promise<Source & { remarks: string }>} `remarks` is what `gridd import` assumed about the file
 */
export async function debsSource(grid, file) {
  const remarks = await importFile(grid, file);
  const { rows } = await grid.query('SELECT MIN(timestamp) AS first, MAX(timestamp) AS last FROM debs_loads');
  if (rows[0].first === null) throw new Error(`${file.path} has no load events, whose property is ${LOAD_PROPERTY}`);
  await grid.query(NUMBER_PLUGS);
  await grid.query('CREATE INDEX debs_by_time ON debs_file (timestamp)');

  const [fileFirst, fileLast] = [Number(rows[0].first), Number(rows[0].last)];
  const shift = currentSecond() - Math.min(fileFirst + file.pastSeconds, fileLast);
  return {
    description: `Readings of ${basename(file.path)}, moved to the present`,
    remarks,
    firstSecond: fileFirst + shift,
    lastSecond: fileLast + shift,
    async *between(first, last) {
      const stream = grid.stream(
        READINGS,
        { shift, first: first - shift, last: last - shift },
        { pageRows: PAGE_ROWS },
      );
      for await (const page of stream.pages()) yield/** @type {Reading[]} */ (page.rows);
    },
  };
}

/**
 * Has `gridd import` read the file into a table, and makes the view `debs_loads` of its load events.
 * @param {Grid} grid
 * @param {DebsFile} file
 * @returns {Promise<string>} the command's remarks
 */
async function importFile(grid, { path, server, importFlags = [], signal }) {
  const id = await idSuffix(path);
  await grid.query(`CREATE TABLE debs_file (
    id             BIGINT    PRIMARY KEY,
    timestamp      BIGINT    NOT NULL CONSTRAINT timestamp_is_seconds_since_1970 CHECK (timestamp BETWEEN 0 AND 1e10),
    value          FLOAT(23) NOT NULL CONSTRAINT value_is_finite CHECK (abs(value) < 'Infinity'),
    property       SMALLINT  NOT NULL CONSTRAINT property_is_0_or_1 CHECK (property IN (0, 1)),
    plug${id}      INTEGER   NOT NULL,
    household${id} INTEGER   NOT NULL,
    house${id}     INTEGER   NOT NULL)`);
  await grid.query(`CREATE VIEW debs_loads (id, timestamp, value, plug, household, house) AS
    SELECT id, timestamp, value, plug${id}, household${id}, house${id} FROM debs_file WHERE property = ${LOAD_PROPERTY}`);

  const flags = [...importFlags, `--host=${server.host}`, `--port=${server.port}`];
  const command = [GRIDD, 'import', 'debs_file', resolve(path), ...flags];
  try {
    return (await promisify(execFile)(process.execPath, command, { signal })).stderr.trim();
  } catch (cause) {
    const { stderr, message } = /** @type {Error & { stderr?: string }} */ (cause);
    throw new Error(`cannot load ${path}:\n${stderr?.trim() || message}`, { cause });
  }
}

/**
 * A header may say `plug_id` or `plug`, and the table's columns have to say the same.
 * @param {string} path
 * @returns {Promise<string>}
 */
async function idSuffix(path) {
  // A file that cannot be read is reported by the import.
  const head = await text(createReadStream(path, { end: HEAD_BYTES })).catch(() => '');
  // Without its zero bytes, UTF-16 spells these names as ASCII does.
  return /plug[ _-]?id/i.test(head.replaceAll('\0', '')) ? '_id' : '';
}
