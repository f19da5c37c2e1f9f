// Usage: run-together.mjs FILE... Runs test files one after the other in this process, each as a suite of its own.
import { describe } from 'node:test';
import { pathToFileURL } from 'node:url';

for (const path of process.argv.slice(2)) await describe(path, () => import(pathToFileURL(path).href));
