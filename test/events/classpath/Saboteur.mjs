import { existsSync } from 'node:fs';
import Recorder from './Recorder.mjs';

const never = () => new Promise(() => {});

const FAULTS = {
  refuse: () => false,
  throw() {
    throw new Error('the target\nis down');
  },
  throwNull: () => Promise.reject(null),
  scribble(events) {
    events[0].newRow.id = -1;
    events.pop();
    return false;
  },
  exit: () => process.exit(7),
  uncaught() {
    setImmediate(() => {
      throw new Error('from a timer');
    });
    return never();
  },
  unhandled() {
    Promise.reject(new Error('nobody waits'));
    return never();
  },
  exhaust() {
    const hoard = [];
    while (true) hoard.push(new Array(100_000).fill(0.5));
  },
  hang: never,
  spin() {
    while (true);
  },
};

/**
 * A recorder that commits the fault named in a row's `note`, the first time that it sees the row.
 * With the note 'refuse until mended', it fails until a file of its own name plus `.mended` exists.
 */
export default class Saboteur extends Recorder {
  processEvents(events) {
    super.processEvents(events);
    for (const { newRow, possibleDuplicate } of events) {
      if (newRow.note === 'refuse until mended') return existsSync(`${this.file}.mended`);
      if (newRow.note === 'always hang') return never();
      if (!possibleDuplicate && Object.hasOwn(FAULTS, newRow.note)) return FAULTS[newRow.note](events);
    }
    return true;
  }
}
