import { readdir, readFile } from 'node:fs/promises';
import { extname, join, relative, sep } from 'node:path';
import type { Handler } from 'hono';
import { getMimeType } from 'hono/utils/mime';
import { messageOf, OrderError } from '../order-error.js';

const SERVED = /^\.(html|css|m?js|svg|png|jpe?g|webp|avif|gif|ico|woff2|txt)$/;
const MAX_FILES = 10_000;

/**
 * Serves the pages, scripts and images that a folder has now, under `prefix`. A request only picks from that list, so no
 * path can lead outside. Links, hidden files and other kinds, such as a site's JSON settings, are left out.
 */
export async function pageFiles(folder: string, prefix: string): Promise<Handler> {
  const paths = new Map<string, string>();
  const list = async (parent: string): Promise<void> => {
    for (const entry of await readdir(parent, { withFileTypes: true })) {
      const path = join(parent, entry.name);
      if (entry.name.startsWith('.')) continue;
      if (entry.isDirectory()) await list(path);
      if (entry.isFile() && SERVED.test(extname(path).toLowerCase())) {
        paths.set(prefix + relative(folder, path).replaceAll(sep, '/'), path);
      }
      if (paths.size > MAX_FILES) throw new Error(`it has more than ${MAX_FILES} files`);
    }
  };
  await list(folder).catch((error) => {
    throw new OrderError(`cannot serve the pages in ${folder}: ${messageOf(error)}`);
  });

  return async (c) => {
    const path = paths.get(c.req.path.replace(/\/$/, '/index.html'));
    if (path === undefined) return c.notFound();
    const type = getMimeType(path.toLowerCase()) ?? 'application/octet-stream';
    return c.body(new Uint8Array(await readFile(path)), 200, { 'Content-Type': type });
  };
}
