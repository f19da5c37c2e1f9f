import { existsSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { ConnectionError, GriddError, QueryError, type QueryResult, type Value } from '../../client/index.js';
import { splitDialectScript } from '../../sql/dialects/split-dialect-script.js';
import { splitScript } from '../../sql/syntax/split-script.js';
import type { CommandError } from '../command-error.js';
import { listColumns, listObjects } from './commands/catalog-listings.js';
import { HELP_TEXT } from './commands/help-text.js';
import { parseScriptCommand } from './commands/script-command.js';
import { errorReport } from './error-report.js';
import type { OutputFormat } from './output/output-format.js';
import { printResult } from './output/print-result.js';
import { type CatalogQuery, readCatalog } from './read-catalog.js';
import { readScript, type Script, STANDARD_INPUT } from './script.js';
import type { SqlConnection } from './sql-connection.js';

/** Ends a script that runs itself. */
const MAX_RUN_DEPTH = 16;

export interface ScriptOptions {
  readonly format: OutputFormat;
  readonly ignoreErrors: boolean;
  readonly encoding: string | undefined;
}

export type Outcome = 'go on' | 'exit' | 'failed';

interface Run {
  readonly script: Script;
  /** How many `run` commands led to the script. */
  readonly depth: number;
  readonly signal: AbortSignal | undefined;
}

/** Runs scripts one statement at a time. Results go to standard output, and all else to standard error. */
export class ScriptRunner {
  showsTime = false;

  constructor(
    private readonly connection: SqlConnection,
    private readonly options: ScriptOptions,
  ) {}

  /** Reports errors itself, but throws `CommandError` if no server can be reached. `signal` cancels all that is left. */
  run(script: Script, signal?: AbortSignal): Promise<Outcome> {
    return this.runScript({ script, depth: 0, signal });
  }

  private async runScript(run: Run): Promise<Outcome> {
    const { dialect } = this.connection;
    for (const { sql, offset } of dialect
      ? splitDialectScript(run.script.text, dialect)
      : splitScript(run.script.text)) {
      try {
        if (run.signal?.aborted) throw cancellation();
        const outcome = await this.runStatement(sql, run);
        if (outcome !== 'go on') return outcome;
      } catch (error) {
        if (!(error instanceof GriddError)) throw error;
        const isCancelled = run.signal?.aborted === true;
        console.error(errorReport(isCancelled && error.code === '57014' ? cancellation() : error, run.script, offset));
        if (!this.options.ignoreErrors || isCancelled || error instanceof ConnectionError) return 'failed';
      }
    }
    return 'go on';
  }

  private async runStatement(sql: string, run: Run): Promise<Outcome> {
    const { connection } = this;
    const command = parseScriptCommand(sql, connection.dialect);
    switch (command?.kind) {
      case undefined:
        await this.runSql(sql, run);
        break;
      case 'show':
        await this.printListing((query) => listObjects(query, command), run);
        break;
      case 'describe':
        await this.printListing((query) => listColumns(query, command.table), run);
        break;
      case 'autocommit':
        // As in JDBC, turning it on commits.
        if (command.isOn && !connection.autocommit && connection.hasTransaction) await this.runSql('COMMIT', run);
        connection.autocommit = command.isOn;
        break;
      case 'timing':
        this.showsTime = command.isOn;
        break;
      case 'connect':
        await connection.connectTo(command.address);
        break;
      case 'help':
        process.stderr.write(HELP_TEXT);
        break;
      case 'run':
        return this.runScript({ ...run, script: await this.readNested(command.path, run), depth: run.depth + 1 });
      case 'exit':
        return 'exit';
    }
    return 'go on';
  }

  private async runSql(sql: string, { signal }: Run): Promise<void> {
    await this.connection.client();
    const startMs = performance.now();
    await printResult(this.options.format, this.connection.run(sql, signal));
    const elapsedMs = performance.now() - startMs;
    if (!this.showsTime) return;
    console.error(`Time: ${elapsedMs < 1000 ? `${elapsedMs.toFixed(1)} ms` : `${(elapsedMs / 1000).toFixed(2)} s`}`);
  }

  private async printListing(list: (query: CatalogQuery) => Promise<QueryResult<Value[]>>, run: Run): Promise<void> {
    await printResult(this.options.format, [await readCatalog(await this.connection.client(), run.signal, list)]);
  }

  /** A relative path is from the current folder, as in gfxd, or else from the folder of the script that names it. */
  private async readNested(path: string, { script: parent, depth }: Run): Promise<Script> {
    if (depth >= MAX_RUN_DEPTH) {
      throw new QueryError({ code: '54001', message: `scripts run each other more than ${MAX_RUN_DEPTH} deep` });
    }
    const beside = parent.path === undefined || isAbsolute(path) ? path : join(dirname(parent.path), path);
    const found = !existsSync(path) && existsSync(beside) ? beside : path;
    try {
      // Standard input is the script itself, or the keyboard.
      return await readScript(
        found === STANDARD_INPUT ? `./${found}` : found,
        this.options.encoding,
        this.connection.dialect,
      );
    } catch (error) {
      throw new QueryError({ code: '58030', message: (error as CommandError).message });
    }
  }
}

/** The same words, whether it was the server or the driver that saw the signal first. */
function cancellation(): QueryError {
  return new QueryError({ code: '57014', message: 'canceling statement due to user request' });
}
