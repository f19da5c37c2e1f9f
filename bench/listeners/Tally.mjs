/** Counts the readings that it is given and adds up their ids, so that a lost or repeated one shows. */
export default class Tally {
  count = 0;
  idSum = 0;

  /** @param {string} _params @param {import('gridd').ListenerContext} context */
  init(_params, context) {
    this.context = context;
  }

  /** A row with a negative id asks for the totals. @param {import('gridd').ChangeEvent[]} events */
  async processEvents(events) {
    for (const { newRow } of events) {
      const id = Number(newRow?.id);
      if (id < 0) await this.context?.query('INSERT INTO tally VALUES (?, ?)', [this.count, this.idSum]);
      this.count++;
      this.idSum += id;
    }
    return true;
  }
}
