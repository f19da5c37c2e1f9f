// Runs a server in the foreground of this process, with any flags passed on.
import { buildProductIfStale } from './set-up/compile.mjs';
import { installIfNeeded } from './set-up/install.mjs';

const PARENT_CHECK_MS = 100;

// npm passes a signal only to the shell between it and this process, and some shells then die alone.
const parentPid = process.ppid;
setInterval(() => {
  if (process.ppid !== parentPid) process.kill(process.pid, 'SIGTERM');
}, PARENT_CHECK_MS).unref();

installIfNeeded();
buildProductIfStale();
process.argv.splice(2, 0, 'server', 'start', '--foreground');
await import(new URL('../bin/gridd.js', import.meta.url).href);
