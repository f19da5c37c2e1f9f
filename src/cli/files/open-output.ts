import { createWriteStream, existsSync, realpathSync, statSync } from 'node:fs';
import type { Writable } from 'node:stream';
import { ReplacingFile } from '../../formats/replacing-file.js';
import { systemErrorText } from '../../server/system-error-text.js';
import { CommandError } from '../command-error.js';
import { exitIfOutputFails } from '../exit-if-output-fails.js';
import { STOP_SIGNALS } from '../stop-signals.js';
import { STANDARD_STREAM } from './file-flags.js';

/** Where a command writes rows. Failures are `CommandError`s. After `finish`, `discard` does nothing. */
export interface Output {
  /** What is written goes out at once, and cannot be taken back. */
  readonly isStream: boolean;
  /** The promise says that the reader has caught up. */
  write(bytes: Uint8Array): Promise<void>;
  finish(): Promise<void>;
  discard(): void;
}

/** A file appears only when it is whole, also if the command is interrupted. A device or a pipe is written directly. */
export async function openOutput(path: string): Promise<Output> {
  if (path === STANDARD_STREAM || path === '/dev/stdout') return streamOutput(process.stdout);
  const attempt = async <T>(work: () => T | Promise<T>): Promise<T> => {
    try {
      return await work();
    } catch (error) {
      throw new CommandError(`cannot write ${path}: ${systemErrorText(error)}`);
    }
  };
  const stats = await attempt(() => statSync(path, { throwIfNoEntry: false }));
  if (stats?.isDirectory()) throw new CommandError(`cannot write ${path}: it is a folder`);
  if (stats !== undefined && !stats.isFile()) return streamOutput(createWriteStream(path));
  const file = await attempt(() => new ReplacingFile(existsSync(path) ? realpathSync(path) : path));
  process.once('exit', () => file.discard());
  for (const signal of STOP_SIGNALS) {
    process.once(signal, () => {
      file.discard();
      process.kill(process.pid, signal);
    });
  }
  return {
    isStream: false,
    write: (bytes) => attempt(() => file.write(bytes)),
    finish: () => attempt(() => file.finish()),
    discard: () => file.discard(),
  };
}

function streamOutput(stream: Writable): Output {
  exitIfOutputFails(stream);
  return {
    isStream: true,
    write: (bytes) => new Promise((resolve) => stream.write(bytes, (error) => error || resolve())),
    finish: async () => {},
    discard: () => {},
  };
}
