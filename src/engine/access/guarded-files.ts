import type { ServerFiles } from '../files/server-files.js';
import { adminOnly } from './need.js';

function refuse(): never {
  throw adminOnly('use files on the server');
}

/** What a user who is no ADMIN has in place of the server's files. Planning opens files too, before any other check. */
export const NO_FILES: ServerFiles = { read: refuse, create: refuse, isSame: refuse };
