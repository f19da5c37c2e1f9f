// Usage: check-imports.mjs [FOLDER]. Fails if the folder, src/ by default, breaks the import rules.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { findViolations } from './import-rules/find-violations.mjs';
import { listFiles } from './set-up/list-files.mjs';
import { PROJECT_ROOT } from './set-up/project-root.mjs';

const folder = process.argv[2] ?? join(PROJECT_ROOT, 'src');
const files = listFiles(folder).filter((path) => /\.tsx?$/.test(path));
const violations = findViolations(new Map(files.map((path) => [path, readFileSync(join(folder, path), 'utf8')])));
for (const violation of violations) console.error(violation);
if (violations.length > 0) process.exitCode = 1;
