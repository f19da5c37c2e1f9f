import { testScripts } from '../../support/sql-script.js';

testScripts(import.meta.url);
