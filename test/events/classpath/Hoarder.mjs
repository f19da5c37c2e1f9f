import Recorder from './Recorder.mjs';

/** A built-in listener that acknowledges only when it is flushed, or at a row with the note 'acknowledge'. */
export default class Hoarder extends Recorder {
  defersAcknowledgement = true;

  processEvents(events) {
    if (events.some(({ newRow }) => newRow.note === 'acknowledge')) this.context.acknowledge();
    return super.processEvents(events);
  }

  flush() {
    this.context.acknowledge();
  }
}
