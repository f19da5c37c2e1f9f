// Runs a server in this very process, so that a signal sent to `npm start` reaches it.
import { compileIfStale, PRODUCT } from './set-up/compile.mjs';
import { installIfNeeded } from './set-up/install.mjs';

installIfNeeded();
compileIfStale(PRODUCT);
process.argv.splice(2, 0, 'server', 'start', '--foreground');
await import(new URL('../bin/gridd.js', import.meta.url).href);
