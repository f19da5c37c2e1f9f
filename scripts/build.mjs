// Compiles src/ to dist/, and bench/ and tools/ to build/. With --prepare, npm has just installed: only dist/.
import { buildProductIfStale, compileIfStale, TOOLS } from './set-up/compile.mjs';
import { installIfNeeded } from './set-up/install.mjs';

if (process.argv.includes('--prepare')) {
  buildProductIfStale();
} else {
  installIfNeeded();
  buildProductIfStale();
  compileIfStale(TOOLS);
}
