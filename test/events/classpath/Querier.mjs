import Recorder from './Recorder.mjs';

/**
 * Runs the statements in a row's `note`, a JSON array of [sql, params], all at once, and records their outcomes.
 * A row with a negative id then fails its batch, once.
 */
export default class Querier extends Recorder {
  async processEvents(events) {
    for (const { newRow, possibleDuplicate } of events) {
      const outcomes = JSON.parse(newRow.note).map(([sql, params]) =>
        this.context.query(sql, params).catch(({ code }) => ({ code })),
      );
      this.record('outcomes', await Promise.all(outcomes));
      if (newRow.id < 0 && !possibleDuplicate) return false;
    }
    return true;
  }
}
