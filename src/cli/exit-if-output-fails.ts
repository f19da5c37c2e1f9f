import type { Writable } from 'node:stream';
import { systemErrorText } from '../server/system-error-text.js';

/** The status of a process that SIGPIPE has ended, which Node ignores. */
const EXIT_BROKEN_PIPE = 141;

/** A reader that has gone, as `head` does, ends the command quietly. */
export function exitIfOutputFails(stream: Writable): void {
  stream.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code === 'EPIPE') process.exit(EXIT_BROKEN_PIPE);
    console.error(`error: cannot write the output: ${systemErrorText(error)}`);
    process.exit(1);
  });
}
