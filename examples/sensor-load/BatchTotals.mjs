/** @type {import('gridd').ListenerContext} */
let grid;

/**
 * Records how many readings each batch held, and their sum.
 * @type {import('gridd').AsyncEventListener}
 */
export default {
  init(_params, context) {
    grid = context;
  },

  async processEvents(events) {
    let total = 0;
    for (const { newRow } of events) total += Number(newRow?.value);
    // This commits together with the batch's acknowledgement, so each batch is counted once.
    await grid.query('INSERT INTO batch_totals VALUES (?, ?, ?)', [events[0].id, events.length, total]);
    return true;
  },
};
