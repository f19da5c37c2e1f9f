import { fileURLToPath, pathToFileURL } from 'node:url';

/** @typedef {Omit<import('gridd/client').Queryable, 'prepare'>} Grid a client or a pool */

/** The folder of the modules that the schema names. The server needs it as its classpath. */
export const CLASSPATH = fileURLToPath(new URL('classpath', import.meta.url));

// GemFire XD's demo has no epoch_day, and so adds all Mondays together. A median needs each day by itself.
const AVERAGE_COLUMNS = `
  house_id     INTEGER  NOT NULL,
  household_id INTEGER  NOT NULL,
  plug_id      INTEGER  NOT NULL,
  epoch_day    INTEGER  NOT NULL,
  weekday      SMALLINT NOT NULL,
  time_slice   SMALLINT NOT NULL,
  total_load   DOUBLE   NOT NULL,
  event_count  INTEGER  NOT NULL`;

/**
 * @param {Grid} grid
 * @param {string} archiveFolder an absolute path
 * @returns {Promise<void>}
 */
export async function createSchema(grid, archiveFolder) {
  const nameNode = pathToFileURL(archiveFolder).href.replaceAll("'", "''");
  const statements = [
    `CREATE FUNCTION expired (taken_second BIGINT, max_age_seconds INTEGER) RETURNS INTEGER
       LANGUAGE JAVASCRIPT EXTERNAL NAME 'Expiry.expired'`,

    `CREATE HDFSSTORE sensor_store NAMENODE '${nameNode}' HOMEDIR '/sensorStore'
       BATCHSIZE 10 BATCHTIMEINTERVAL 2000`,

    `CREATE ASYNCEVENTLISTENER aggregator (
       LISTENERCLASS 'Aggregator' ENABLEPERSISTENCE true BATCHSIZE 2000 MANUALSTART false)`,

    `CREATE TABLE raw_sensor (
       id           BIGINT    PRIMARY KEY,
       timestamp    BIGINT    NOT NULL,
       value        FLOAT(23) NOT NULL,
       property     SMALLINT  NOT NULL,
       plug_id      INTEGER   NOT NULL,
       household_id INTEGER   NOT NULL,
       house_id     INTEGER   NOT NULL,
       weekday      SMALLINT  NOT NULL,
       time_slice   SMALLINT  NOT NULL
     ) PARTITION BY COLUMN (house_id)
       EVICTION BY CRITERIA (expired(timestamp, 600) = 1) EVICTION FREQUENCY 30 SECONDS
       HDFSSTORE (sensor_store) WRITEONLY
       ASYNCEVENTLISTENER (aggregator)`,

    `CREATE TABLE load_averages (${AVERAGE_COLUMNS},
       PRIMARY KEY (time_slice, epoch_day, house_id, plug_id)
     ) PARTITION BY COLUMN (house_id) COLOCATE WITH (raw_sensor)
       PERSISTENT`,

    // Its rows exist only to reach the listener, so none is kept.
    `CREATE TABLE load_averages_shadow (${AVERAGE_COLUMNS}
     ) PARTITION BY COLUMN (house_id) COLOCATE WITH (raw_sensor)
       EVICTION BY CRITERIA (TRUE) EVICT INCOMING
       ASYNCEVENTLISTENER (aggregator)`,
  ];
  for (const statement of statements) await grid.query(statement);
}

/**
 * Resolves once `load_averages` has taken in all that was committed before the call.
 * @param {Grid} grid
 * @param {AbortSignal} [signal]
 * @returns {Promise<void>}
 */
export async function waitForAverages(grid, signal) {
  await grid.query("CALL SYS.WAIT_FOR_SENDER_QUEUE_FLUSH('aggregator', true, 300)", [], { signal });
}
