import { realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { SqlError } from '../sql/sql-error.js';
import { contains, realFolder } from './folder/real-folder.js';

const MODULE_NAME = /^[\p{L}\p{N}_$-]+(\.[\p{L}\p{N}_$-]+)*$/u;
const EXTENSIONS = ['.mjs', '.js'];

/** The folders that users' code may be loaded from. */
export class Classpath {
  readonly folders: readonly string[];

  /** Throws `StartupError` unless each is a folder. */
  constructor(folders: readonly string[]) {
    this.folders = folders.map((folder) =>
      realFolder(folder, 'on the classpath', 'give the folder that holds your modules'),
    );
  }

  /** The file of `a.b.Name`: the first `a/b/Name.mjs` or `.js` in any folder. Throws `SqlError`. */
  readonly resolveModule = (name: string): string => {
    if (!MODULE_NAME.test(name)) {
      const hint = "Name a module with dots and no extension: 'a.b.Name' is a/b/Name.mjs under a --classpath folder.";
      throw new SqlError('42602', `"${name}" is not a module name`, { hint });
    }
    const candidates = this.folders.flatMap((folder) =>
      EXTENSIONS.map((extension) => join(folder, ...name.split('.')) + extension),
    );
    const found = candidates.find(isFile);
    if (found === undefined) {
      const why =
        candidates.length === 0
          ? `looked for ${name.replaceAll('.', '/')}.mjs and .js, but the server was started without --classpath`
          : `looked for ${candidates.join(', ')}`;
      throw new SqlError('58P01', `module "${name}" was not found: ${why}`);
    }
    const file = realpathSync(found);
    if (!this.folders.some((folder) => contains(folder, file))) {
      throw new SqlError('42501', `module "${name}" is a link to a file outside the --classpath folders`);
    }
    return file;
  };
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
