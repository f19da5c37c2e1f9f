import { fileURLToPath } from 'node:url';
import { testScripts } from '../../../support/sql-script.js';

testScripts(import.meta.url, { classpath: [fileURLToPath(new URL('../../modules', import.meta.url))] });
