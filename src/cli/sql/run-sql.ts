import { encodingNamed } from '../../formats/text/stream-decoder.js';
import { systemErrorText } from '../../server/system-error-text.js';
import { CommandError } from '../command-error.js';
import { loadFormat, type OutputFormatName } from './output/output-format.js';
import { readScript, type Script, STANDARD_INPUT } from './script.js';
import { ScriptRunner } from './script-runner.js';

export interface SqlFlags {
  readonly host: string;
  readonly port: number;
  readonly command?: readonly string[];
  readonly format: OutputFormatName;
  readonly ignoreErrors?: boolean;
  readonly encoding?: string;
}

/** The status of a process that SIGPIPE has ended, which Node ignores. */
const EXIT_BROKEN_PIPE = 141;

export async function runSql(files: readonly string[], flags: SqlFlags): Promise<void> {
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code === 'EPIPE') process.exit(EXIT_BROKEN_PIPE);
    console.error(`error: cannot write the output: ${systemErrorText(error)}`);
    process.exit(1);
  });
  // All are read first, so that a misspelt name does not leave the work half done.
  const scripts = await readScripts(files, flags);
  const { host, port, ignoreErrors = false, encoding } = flags;
  const runner = new ScriptRunner({ host, port }, { format: await loadFormat(flags.format), ignoreErrors, encoding });
  if (!(await runner.runAll(scripts))) process.exitCode = 1;
}

async function readScripts(files: readonly string[], { command, encoding }: SqlFlags): Promise<Script[]> {
  try {
    if (encoding !== undefined) encodingNamed(encoding);
  } catch (error) {
    throw new CommandError((error as Error).message);
  }
  if (command !== undefined) {
    if (files.length > 0) throw new CommandError('give either -c or files, not both');
    return command.map((text) => ({ text }));
  }
  if (files.length === 0 && process.stdin.isTTY)
    throw new CommandError('give SQL with -c, in files, or through a pipe');
  const scripts: Script[] = [];
  for (const file of files.length > 0 ? files : [STANDARD_INPUT]) scripts.push(await readScript(file, encoding));
  return scripts;
}
