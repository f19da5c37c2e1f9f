import { fileURLToPath } from 'node:url';
import type { ArchiveFolder } from './archive-folder.js';
import { LocalFolder } from './local-folder.js';
import { WebHdfsFolder } from './webhdfs-folder.js';

/** Touches nothing until a method is called. */
export function openFolder(location: string): ArchiveFolder {
  const url = new URL(location);
  return url.protocol === 'file:' ? new LocalFolder(fileURLToPath(url)) : new WebHdfsFolder(url);
}
