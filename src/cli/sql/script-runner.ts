import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { type Client, ConnectionError, connect, GriddError, QueryError } from '../../client/index.js';
import { splitScript } from '../../sql/syntax/split-script.js';
import type { Address } from '../address.js';
import { CommandError } from '../command-error.js';
import { errorReport } from './error-report.js';
import type { OutputFormat, ResultPrinter } from './output/output-format.js';
import { printable } from './output/printable.js';
import { readScript, type Script } from './script.js';
import { parseScriptCommand } from './script-command.js';

/** Ends a script that runs itself. */
const MAX_RUN_DEPTH = 16;

export interface ScriptOptions {
  readonly format: OutputFormat;
  readonly ignoreErrors: boolean;
  readonly encoding: string | undefined;
}

type Outcome = 'go on' | 'exit' | 'failed';

/** Runs scripts one statement at a time. Results go to standard output, and all else to standard error. */
export class ScriptRunner {
  /** Opened by the first statement that needs it, since a script may begin by naming another server. */
  private client: Client | null = null;

  constructor(
    private address: Address,
    private readonly options: ScriptOptions,
  ) {}

  /** False if a statement failed and ended the run. Throws `CommandError` if no server can be reached. */
  async runAll(scripts: readonly Script[]): Promise<boolean> {
    let outcome: Outcome = 'go on';
    try {
      for (const script of scripts) if (outcome === 'go on') outcome = await this.runScript(script, 0);
    } finally {
      await this.disconnect();
    }
    return outcome !== 'failed';
  }

  private async runScript(script: Script, depth: number): Promise<Outcome> {
    for (const { sql, offset } of splitScript(script.text)) {
      try {
        const outcome = await this.runStatement(sql, script, depth);
        if (outcome !== 'go on') return outcome;
      } catch (error) {
        if (!(error instanceof GriddError)) throw error;
        console.error(errorReport(error, script, offset));
        if (!this.options.ignoreErrors || error instanceof ConnectionError) return 'failed';
      }
    }
    return 'go on';
  }

  private async runStatement(sql: string, script: Script, depth: number): Promise<Outcome> {
    const command = parseScriptCommand(sql);
    switch (command?.kind) {
      case undefined:
        await this.printResult(await this.connected(), sql);
        return 'go on';
      case 'connect':
        await this.disconnect();
        this.address = command.address;
        await this.connected();
        return 'go on';
      case 'run':
        return this.runScript(await this.readNested(command.path, script, depth), depth + 1);
      case 'exit':
        return 'exit';
    }
  }

  /** A relative path is from the current folder, as in gfxd, or else from the folder of the script that names it. */
  private async readNested(path: string, parent: Script, depth: number): Promise<Script> {
    if (depth >= MAX_RUN_DEPTH) {
      throw new QueryError({ code: '54001', message: `scripts run each other more than ${MAX_RUN_DEPTH} deep` });
    }
    const beside = parent.path === undefined || isAbsolute(path) ? path : join(dirname(parent.path), path);
    try {
      return await readScript(!existsSync(path) && existsSync(beside) ? beside : path, this.options.encoding);
    } catch (error) {
      throw new QueryError({ code: '58030', message: (error as CommandError).message });
    }
  }

  private async printResult(client: Client, sql: string): Promise<void> {
    let printer: ResultPrinter | undefined;
    for await (const page of client.stream(sql, [], { rowMode: 'array' }).pages()) {
      for (const { severity, code, message } of page.notices)
        console.error(`${severity} ${code}: ${printable(message)}`);
      if (page.columns.length === 0) {
        await write(this.options.format.completion(page.command, page.rowCount));
      } else {
        printer ??= this.options.format.result(page.columns);
        await write(printer.page(page.rows));
      }
    }
    // Not after a failure, so that part of a result cannot pass for the whole.
    if (printer) await write(printer.end());
  }

  private async connected(): Promise<Client> {
    this.client ??= await connect(this.address).catch((error: Error) => {
      throw new CommandError(error.message);
    });
    return this.client;
  }

  private async disconnect(): Promise<void> {
    const { client } = this;
    if (client === null) return;
    this.client = null;
    if (client.transactionStatus === 'active') console.error('WARNING 25001: the open transaction was rolled back');
    await client.close();
  }
}

async function write(text: string): Promise<void> {
  if (text !== '' && !process.stdout.write(text)) await once(process.stdout, 'drain');
}
