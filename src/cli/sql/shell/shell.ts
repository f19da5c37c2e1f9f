import type { CompleterResult } from 'node:readline';
import { formatAddress } from '../../address.js';
import { CommandError } from '../../command-error.js';
import { printable } from '../output/printable.js';
import type { Outcome, ScriptRunner } from '../script-runner.js';
import type { SqlConnection } from '../sql-connection.js';
import { complete } from './completion/complete.js';
import { NameCache } from './completion/name-cache.js';
import { EntryBuffer } from './entry-buffer.js';
import type { History } from './history.js';
import { LineEditor } from './line-editor.js';

const PROMPTS = { idle: 'gridd> ', active: 'gridd*> ', failed: 'gridd!> ', closed: 'gridd?> ' } as const;
const NEEDS_NO_SEMICOLON = /^\s*(help|exit|quit)\s*$/i;
const LEAVES = /^\s*(exit|quit)[\s;]*$/i;
/** After this long, a server that has not answered one Ctrl-C is given up on at the next. */
const CANCEL_PATIENCE_MS = 2000;

/** The interactive `gridd sql`: reads entries from the terminal, and runs each as a script. */
export class Shell {
  private readonly editor: LineEditor;
  private readonly names: NameCache;
  private entry: EntryBuffer;

  constructor(
    private readonly connection: SqlConnection,
    private readonly runner: ScriptRunner,
    private readonly history: History,
  ) {
    this.names = new NameCache(connection);
    this.entry = new EntryBuffer(connection.dialect);
    connection.onConnect = ({ serverVersion }): void =>
      console.error(`Connected to gridd ${printable(serverVersion)} at ${formatAddress(connection.address)}.`);
    // Results may be going to a file.
    const screen = process.stdout.isTTY ? process.stdout : process.stderr;
    this.editor = new LineEditor(process.stdin, screen, (before, after) => this.complete(before, after));
  }

  /** Returns when the user leaves. */
  async run(): Promise<void> {
    try {
      await this.connect();
      console.error('End statements with a semicolon. Type help for commands, or exit to leave.');
      for (let text = await this.readEntry(); text !== null; text = await this.readEntry()) {
        if ((await this.runEntry(text)) === 'exit') return;
      }
    } finally {
      this.editor.close();
    }
  }

  /** Null at the end of input. */
  private async readEntry(): Promise<string | null> {
    // Not between the statements of a paste, which may be thousands.
    if (this.editor.keyboard.isEmpty) await this.interruptibly(() => this.names.refreshIfChanged());
    this.entry = new EntryBuffer(this.connection.dialect);
    for (;;) {
      const { entry } = this;
      const first = PROMPTS[this.connection.status];
      const prompt = entry.isBlank ? first : `${entry.awaited}> `.padStart(first.length);
      const reading = await this.editor.read(prompt, this.history.entries);
      if (reading.kind === 'line') {
        const line = reading.text;
        if (NEEDS_NO_SEMICOLON.test(line) && entry.isBlank) return line;
        if (entry.isBlank && line.trimStart().startsWith('\\')) {
          console.error('There are no backslash commands. Type help for commands, or exit to leave.');
          continue;
        }
        if (NEEDS_NO_SEMICOLON.test(line)) console.error('A statement is unfinished. Ctrl-C discards it.');
        entry.add(line);
        if (entry.isComplete) {
          this.history.add(entry.text.trim());
          return entry.text;
        }
        if (!entry.isBlank) continue;
      } else if (reading.kind === 'end') {
        if (!entry.isBlank) console.error('WARNING: the unfinished statement was not run');
        return null;
      }
      this.entry = new EntryBuffer(this.connection.dialect);
    }
  }

  private async runEntry(text: string): Promise<Outcome> {
    const { connection } = this;
    if (connection.isLost) {
      // What was typed for a transaction or a search path must not run without it.
      const hadState = connection.hasTransaction || connection.hasSettings;
      await this.reportLoss();
      if (hadState && !LEAVES.test(text)) {
        console.error('The statement was not run.');
        return this.startAfresh();
      }
    }
    const outcome = await this.attempt((signal) => this.runner.run({ text, isTyped: true }, signal));
    if (!connection.isLost || outcome !== 'failed') return outcome;
    await this.reportLoss();
    return this.startAfresh();
  }

  private async reportLoss(): Promise<void> {
    const { connection } = this;
    console.error(`The connection to ${formatAddress(connection.address)} was lost.`);
    if (connection.hasTransaction) console.error('Its open transaction has ended with it.');
    if (connection.hasSettings) console.error('Its settings are back at their defaults.');
    await connection.close();
  }

  /** What was pasted for the old connection does not run on the new one. */
  private startAfresh(): Promise<Outcome> {
    this.editor.keyboard.discard();
    return this.connect();
  }

  private connect(): Promise<Outcome> {
    return this.attempt(() => this.connection.client().then(() => 'go on'));
  }

  /** Without a server the shell goes on, but what was pasted for that server does not. */
  private async attempt(work: (signal: AbortSignal) => Promise<Outcome>): Promise<Outcome> {
    try {
      return await this.interruptibly(work);
    } catch (error) {
      if (!(error instanceof CommandError)) throw error;
      console.error(`error: ${printable(error.message)}`);
      this.editor.keyboard.discard();
      return 'failed';
    }
  }

  /** Ctrl-C aborts the signal. */
  private async interruptibly<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    const controller = new AbortController();
    let cancelledAtMs = 0;
    this.editor.keyboard.onInterrupt = (): void => {
      console.error('^C');
      if (!controller.signal.aborted) {
        cancelledAtMs = performance.now();
        controller.abort();
      } else if (performance.now() - cancelledAtMs > CANCEL_PATIENCE_MS) {
        this.connection.abandon();
      }
    };
    try {
      return await work(controller.signal);
    } finally {
      this.editor.keyboard.onInterrupt = null;
    }
  }

  private async complete(before: string, after: string): Promise<CompleterResult> {
    await this.interruptibly(() => this.names.refreshIfOld());
    const [choices, word] = complete(`${this.entry.text}\n${before}`, after, this.names.names, this.connection.dialect);
    // A quoted name that began on an earlier line cannot be replaced.
    return before.endsWith(word) ? [choices, word] : [[], ''];
  }
}
