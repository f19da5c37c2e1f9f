import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { deserialize } from 'node:v8';

export const CLASSPATH = fileURLToPath(new URL('classpath', import.meta.url));

const dir = mkdtempSync(join(tmpdir(), 'gridd-recordings-'));
let recordings = 0;
// Not after each test, when a listener may still be closing.
process.once('exit', () => rmSync(dir, { recursive: true, force: true }));

/** The file that classpath/Recorder.mjs and its subclasses write their calls to. */
export class Recording {
  constructor() {
    this.file = join(dir, `calls-${recordings++}`);
  }

  calls() {
    if (!existsSync(this.file)) return [];
    // A line without its full stop is still being written, or was cut short by a kill.
    const wholeLines = readFileSync(this.file, 'utf8')
      .split('\n')
      .filter((line) => line.endsWith('.'));
    return wholeLines.map((line) => deserialize(Buffer.from(line.slice(0, -1), 'base64')));
  }

  methods() {
    return this.calls().map(({ method }) => method);
  }

  valuesOf(wanted) {
    return this.calls().flatMap(({ method, value }) => (method === wanted ? [value] : []));
  }

  batches() {
    return this.valuesOf('processEvents');
  }

  events() {
    return this.batches().flat();
  }

  /** The `id` column of each event, by batch. */
  rowIds() {
    return this.batches().map((events) => events.map(({ oldRow, newRow }) => (newRow ?? oldRow).id));
  }

  /** Ends the fault of a listener that waits to be mended. */
  mend() {
    writeFileSync(`${this.file}.mended`, '');
  }
}
