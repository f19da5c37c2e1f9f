import { appendFileSync } from 'node:fs';

/** Appends each event to the file that INITPARAMS names, and adds the `n` of each new row to the table `totals`. */
export default class Totals {
  init(path, context) {
    this.path = path;
    this.context = context;
  }

  async processEvents(events) {
    const lines = events.map(({ id, possibleDuplicate, newRow }) =>
      JSON.stringify({ id, possibleDuplicate, ...newRow }),
    );
    appendFileSync(this.path, `${lines.join('\n')}\n`);
    if (events.some(({ newRow }) => newRow.n < 0)) throw new Error('a negative number');
    const sum = events.reduce((total, { newRow }) => total + newRow.n, 0);
    await this.context.query('UPDATE totals SET events = events + ?, total = total + ?', [events.length, sum]);
  }
}
