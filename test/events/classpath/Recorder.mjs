import { appendFileSync } from 'node:fs';
import { serialize } from 'node:v8';

/** Appends each call to the file that INITPARAMS names. ../recording.js reads it. */
export default class Recorder {
  init(file, context) {
    this.file = file;
    this.context = context;
    this.record('init');
  }

  start() {
    this.record('start');
  }

  processEvents(events) {
    this.record('processEvents', events);
    return true;
  }

  close() {
    this.record('close');
  }

  record(method, value) {
    appendFileSync(this.file, `\n${serialize({ method, value, atMs: performance.now() }).toString('base64')}.`);
  }
}
