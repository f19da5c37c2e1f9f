import { createRequire } from 'node:module';
import { createContext, Script } from 'node:vm';
import type { Grammar } from '../../sql/dialects/adapter/library-reader.js';
import type { Dialect } from '../../sql/dialects/dialect.js';
import { SqlError } from '../../sql/sql-error.js';

interface GrammarModule {
  readonly Parser: new () => { astify(sql: string, options: { database: string }): unknown };
}

/** A mistake inside nested subqueries takes the library exponential time, during which nothing else runs. */
const MAX_PARSE_MS = 2000;

const require = createRequire(import.meta.url);
/** A script's time limit is the one way to stop code that never yields. */
const callWork = new Script('work()');
let sandbox: { work?: () => unknown } | undefined;

/** Loads node-sql-parser when it is first called, and only this dialect's build: the package's main one has them all. */
export function grammarOf(dialect: Dialect): Grammar {
  return (sql) => {
    const { Parser } = require(`node-sql-parser/build/${dialect}.js`) as GrammarModule;
    sandbox ??= createContext({});
    sandbox.work = () => new Parser().astify(sql, { database: dialect });
    try {
      return callWork.runInContext(sandbox, { timeout: MAX_PARSE_MS });
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
      throw new SqlError('54001', `the statement could not be read within ${MAX_PARSE_MS} ms`, {
        hint: 'Look for a mistake in its innermost subqueries.',
      });
    }
  };
}
