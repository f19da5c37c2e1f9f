import { dirname, resolve } from 'node:path';
import { parseJsonObject } from '../files/parse-json-object.js';
import { readTextFile } from '../files/read-text-file.js';
import { Dictionary } from '../model/dictionary.js';
import { OrderError } from '../order-error.js';

/** A site's settings. They may hold secrets, so scripts see only the section `context`. */
export class SiteSettings extends Dictionary {
  /** What relative paths in the settings, and in pipelines, start from. */
  readonly folder: string;

  constructor(values: object = {}, folder = '.') {
    super(values);
    this.folder = resolve(folder);
  }

  /** Reads a JSON file. */
  static async read(path: string): Promise<SiteSettings> {
    return new SiteSettings(parseJsonObject(await readTextFile(path), path), dirname(path));
  }

  /** The dictionary under `key`, or an empty one. */
  section(key: string): Dictionary {
    const value = this.get(key) ?? new Dictionary();
    if (value instanceof Dictionary) return value;
    throw new OrderError(`the site setting ${key} must be an object`);
  }
}
