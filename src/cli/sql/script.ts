import { createReadStream } from 'node:fs';
import { decodeText } from '../../formats/text/decode-text.js';
import { systemErrorText } from '../../server/system-error-text.js';
import type { Dialect } from '../../sql/dialects/dialect.js';
import { SqlError } from '../../sql/sql-error.js';
import { CommandError } from '../command-error.js';
import { withBinaryStringsInHex } from './binary-strings.js';

export const STANDARD_INPUT = '-';

/** A script is held in memory as one string, and V8's longest is 512 MiB. */
const MAX_SCRIPT_BYTES = 256 * 1024 * 1024;

export interface Script {
  readonly text: string;
  /** As the user wrote it. Absent for `-c` and standard input. */
  readonly path?: string;
  /** Whether it was typed into the shell, where it is still on the screen. */
  readonly isTyped?: boolean;
}

/** Throws `CommandError`. */
export async function readScript(path: string, encoding: string | undefined, dialect?: Dialect): Promise<Script> {
  const isFile = path !== STANDARD_INPUT;
  const name = isFile ? path : 'standard input';
  try {
    const chunks: Buffer[] = [];
    let sizeBytes = 0;
    for await (const chunk of isFile ? createReadStream(path) : process.stdin) {
      sizeBytes += chunk.length;
      if (sizeBytes > MAX_SCRIPT_BYTES) throw new Error(`a script may have at most ${MAX_SCRIPT_BYTES / 2 ** 20} MiB`);
      chunks.push(chunk);
    }
    const remark = (message: string): void => console.error(`NOTICE: ${name}: ${message}`);
    const bytes = Buffer.concat(chunks);
    return {
      text: decodeText(dialect === 'mysql' ? withBinaryStringsInHex(bytes) : bytes, encoding, remark),
      path: isFile ? path : undefined,
    };
  } catch (error) {
    const mayBeCodePage = error instanceof SqlError && error.message.includes('is not valid');
    const advice = mayBeCodePage ? '; name its encoding, as in --encoding windows-1251' : '';
    throw new CommandError(`cannot read ${name}: ${systemErrorText(error)}${advice}`);
  }
}
