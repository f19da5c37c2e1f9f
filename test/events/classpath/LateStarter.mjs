import { existsSync } from 'node:fs';
import Recorder from './Recorder.mjs';

/** A recorder that cannot start until a file of its own name plus `.mended` exists. */
export default class LateStarter extends Recorder {
  start() {
    if (!existsSync(`${this.file}.mended`)) throw new Error('no broker yet');
    super.start();
  }
}
