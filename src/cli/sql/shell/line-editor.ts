import { type CompleterResult, createInterface, type Interface } from 'node:readline';
import { PassThrough } from 'node:stream';
import type { ReadStream, WriteStream } from 'node:tty';
import { Keyboard } from './keyboard.js';

export type Reading = { readonly kind: 'line'; readonly text: string } | { readonly kind: 'interrupt' | 'end' };

/** Completes the text before the cursor. Gives the choices, and the end of `before` that they replace. */
export type Completer = (before: string, after: string) => Promise<CompleterResult>;

const MARK_PASTES = '\x1b[?2004h';
const STOP_MARKING_PASTES = '\x1b[?2004l';

/** Reads lines from a terminal. readline does the editing, and is given keys only while a prompt shows. */
export class LineEditor {
  readonly keyboard: Keyboard;
  private readonly readline: Interface;
  /** readline keeps this array, and adds lines to it. Each prompt replaces them with whole statements. */
  private readonly recalled: string[] = [];
  private completions: CompleterResult = [[], ''];
  private reading: Reading | null = null;

  constructor(
    private readonly input: ReadStream,
    private readonly output: WriteStream,
    private readonly complete: Completer,
  ) {
    this.keyboard = new Keyboard(input);
    this.readline = createInterface({
      input: new PassThrough(),
      output,
      terminal: true,
      history: this.recalled,
      historySize: Number.MAX_SAFE_INTEGER,
      completer: () => this.completions,
    })
      .on('line', (text) => {
        this.reading = { kind: 'line', text };
      })
      .on('SIGTSTP', () => this.suspend());
    this.takeTerminal(true);
    process.once('exit', () => this.takeTerminal(false));
  }

  /** `history` has the newest first. */
  async read(prompt: string, history: readonly string[]): Promise<Reading> {
    const { readline } = this;
    this.recalled.splice(0, this.recalled.length, ...history);
    readline.setPrompt(prompt);
    readline.prompt();
    this.reading = null;
    while (this.reading === null) {
      const stroke = await this.keyboard.next();
      if (typeof stroke === 'string') readline.write(stroke);
      else if (stroke === null || (stroke.ctrl && stroke.name === 'd' && readline.line === ''))
        return this.abandon('end');
      else if (stroke.ctrl && stroke.name === 'c') return this.abandon('interrupt');
      else {
        const { line, cursor } = readline;
        if (stroke.name === 'tab') this.completions = await this.complete(line.slice(0, cursor), line.slice(cursor));
        readline.write(null, stroke);
      }
    }
    return this.reading;
  }

  close(): void {
    this.readline.close();
    this.takeTerminal(false);
    this.input.destroy();
  }

  /** Leaves the line on the screen, and goes to a new one. */
  private abandon(kind: 'interrupt' | 'end'): Reading {
    this.readline.write(null, { name: 'end' });
    if (kind === 'interrupt') this.readline.write('^C');
    this.readline.write(null, { name: 'return' });
    return { kind };
  }

  /** Stops the whole job, as the terminal would, since `npx` may stand between this process and the user's shell. */
  private suspend(): void {
    this.takeTerminal(false);
    process.kill(0, 'SIGTSTP');
    this.takeTerminal(true);
    this.readline.prompt(true);
  }

  private takeTerminal(isTaken: boolean): void {
    if (this.input.destroyed) return;
    this.input.setRawMode(isTaken);
    if (this.output.isTTY && process.env.TERM !== 'dumb')
      this.output.write(isTaken ? MARK_PASTES : STOP_MARKING_PASTES);
  }
}
