/** Prints one line for each committed change, on the server's standard output. */
export default class PrintChanges {
  /**
   * @param {import('gridd').ChangeEvent[]} events
   * @returns {boolean}
   */
  processEvents(events) {
    for (const { type, schema, table, oldRow, newRow } of events) {
      console.log(`${type} ${schema}.${table} ${JSON.stringify(newRow ?? oldRow, printable)}`);
    }
    return true;
  }
}

/**
 * JSON has no form for a bigint, which is how a BIGINT beyond 2^53 arrives.
 * @param {string} _key
 * @param {unknown} value
 * @returns {unknown}
 */
function printable(_key, value) {
  return typeof value === 'bigint' ? String(value) : value;
}
