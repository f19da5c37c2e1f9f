import { existsSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { generateKeySets } from '../../../orders/interchange/seal.js';
import { messageOf } from '../../../orders/order-error.js';
import { CommandError } from '../../command-error.js';

const MODES = { private: 0o600, public: 0o644 };

/** Replaces no file: messages under way could not be read without the old keys. */
export async function writeKeys(name: string): Promise<void> {
  const sets = await generateKeySets();
  const files = (['private', 'public'] as const).map((kind) => ({ kind, path: `${name}.${kind}.json` }));
  const existing = files.find(({ path }) => existsSync(path));
  if (existing) throw new CommandError(`${existing.path} exists already`);
  for (const { kind, path } of files) {
    await writeFile(path, `${JSON.stringify(sets[kind], null, 2)}\n`, { flag: 'wx', mode: MODES[kind] }).catch(
      (error) => {
        throw new CommandError(`cannot write ${path}: ${messageOf(error)}`);
      },
    );
    console.log(`wrote ${path}`);
  }
}
