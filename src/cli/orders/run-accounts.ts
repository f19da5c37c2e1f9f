import { createInterface } from 'node:readline';
import { EditorAccounts } from '../../orders/editor/login/editor-accounts.js';
import { askPassword } from '../ask-password.js';
import { CommandError } from '../command-error.js';
import { printable } from '../sql/output/printable.js';
import type { SiteFlags } from './site-flags.js';
import { withOrderSystem } from './with-order-system.js';

export function setManager(name: string, flags: SiteFlags): Promise<void> {
  return withOrderSystem(flags, async ({ grid }) => {
    await new EditorAccounts(grid).set(name, await readNewPassword(printable(name)));
    console.log(`${printable(name)} can sign in to the editor`);
  });
}

export function removeManager(name: string, flags: SiteFlags): Promise<void> {
  return withOrderSystem(flags, ({ grid }) => new EditorAccounts(grid).remove(name));
}

export function listManagers(flags: SiteFlags): Promise<void> {
  return withOrderSystem(flags, async ({ grid }) => {
    for (const name of await new EditorAccounts(grid).list()) console.log(printable(name));
  });
}

/** Never from an argument, which other programs can see. */
async function readNewPassword(name: string): Promise<string> {
  if (process.stdin.isTTY) {
    const password = await askPassword(name);
    if (password === (await askPassword(`${name}, again`))) return password;
    throw new CommandError('the two passwords differ');
  }
  try {
    for await (const line of createInterface(process.stdin)) return line.replace(/^\ufeff/, '');
  } finally {
    process.stdin.destroy();
  }
  throw new CommandError('give the password on standard input');
}
