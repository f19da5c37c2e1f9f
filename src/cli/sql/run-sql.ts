import { homedir } from 'node:os';
import { join } from 'node:path';
import { encodingNamed } from '../../formats/text/stream-decoder.js';
import type { Dialect } from '../../sql/dialects/dialect.js';
import { type AddressFlags, connectOptionsOf } from '../address.js';
import { askPassword } from '../ask-password.js';
import { CommandError } from '../command-error.js';
import { exitIfOutputFails } from '../exit-if-output-fails.js';
import { loadFormat, type OutputFormatName } from './output/output-format.js';
import { readScript, type Script, STANDARD_INPUT } from './script.js';
import { ScriptRunner } from './script-runner.js';
import { SqlConnection } from './sql-connection.js';

export interface SqlFlags extends AddressFlags {
  readonly command?: readonly string[];
  readonly format: OutputFormatName;
  readonly ignoreErrors?: boolean;
  readonly encoding?: string;
  readonly dialect?: Dialect;
  readonly history?: string;
}

export async function runSql(files: readonly string[], flags: SqlFlags): Promise<void> {
  exitIfOutputFails(process.stdout);
  // All are read first, so that a misspelt name does not leave the work half done.
  const scripts = await readScripts(files, flags);
  const { ignoreErrors = false, encoding } = flags;
  const target = connectOptionsOf(flags);
  const { user, password = user !== undefined && process.stdin.isTTY ? await askPassword(user) : undefined } = target;
  const connection = new SqlConnection({ ...target, password }, flags.dialect);
  const runner = new ScriptRunner(connection, { format: await loadFormat(flags.format), ignoreErrors, encoding });
  try {
    if (scripts.length === 0) await runShell(connection, runner, flags.history ?? join(homedir(), '.gridd_history'));
    for (const script of scripts) {
      const outcome = await runner.run(script);
      if (outcome === 'failed') process.exitCode = 1;
      if (outcome !== 'go on') break;
    }
  } finally {
    await connection.close();
  }
}

async function runShell(connection: SqlConnection, runner: ScriptRunner, historyPath: string): Promise<void> {
  const [{ Shell }, { History }] = await Promise.all([import('./shell/shell.js'), import('./shell/history.js')]);
  runner.showsTime = true;
  await new Shell(connection, runner, new History(historyPath)).run();
}

/** None if statements are to be typed. */
async function readScripts(files: readonly string[], { command, encoding, dialect }: SqlFlags): Promise<Script[]> {
  try {
    if (encoding !== undefined) encodingNamed(encoding);
  } catch (error) {
    throw new CommandError((error as Error).message);
  }
  if (command !== undefined) {
    if (files.length > 0) throw new CommandError('give either -c or files, not both');
    return command.map((text) => ({ text }));
  }
  if (files.length === 0 && process.stdin.isTTY) return [];
  const scripts: Script[] = [];
  for (const file of files.length > 0 ? files : [STANDARD_INPUT])
    scripts.push(await readScript(file, encoding, dialect));
  return scripts;
}
