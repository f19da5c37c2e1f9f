import { appendFileSync, existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

/** Appends each key to the file that its parameters name, and holds its answer back while `<file>.hold` exists. */
export default class Squares {
  init(path) {
    this.path = path;
  }

  async getRow(_schema, _table, [n]) {
    appendFileSync(this.path, `${n}\n`);
    while (existsSync(`${this.path}.hold`)) await sleep(5);
    return n < 0 ? null : { n, square: n * n };
  }
}
