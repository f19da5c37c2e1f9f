import Recorder from './Recorder.mjs';

/** A recorder that also keeps a count and a sum of the rows' ids in the table `sums`, in two statements. */
export default class Summer extends Recorder {
  async processEvents(events) {
    super.processEvents(events);
    const total = events.reduce((sum, { newRow }) => sum + newRow.id, 0);
    await this.context.query('UPDATE sums SET row_count = row_count + ?', [events.length]);
    await this.context.query('UPDATE sums SET id_sum = id_sum + ?', [total]);
    return true;
  }
}
