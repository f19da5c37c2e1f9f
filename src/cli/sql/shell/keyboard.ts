import { emitKeypressEvents, type Key } from 'node:readline';
import type { Readable } from 'node:stream';

/** Text to put into the line as it is, or a key for the line editor to act on. */
export type Stroke = string | Key;

/** With this many characters waiting, the terminal is not read until they have been used. */
const MAX_WAITING_KEYS = 4 * 1024 * 1024;
const PASTE_START = '\x1b[200~';
const PASTE_END = '\x1b[201~';
const CTRL_C = '\x03';
const TEXT = /^\P{Cc}+$/u;

/**
 * Holds what is typed or pasted until a prompt asks for it, so that it is not echoed into the middle of a result.
 * Ctrl-C does not wait its turn: it discards what is waiting, as a terminal does.
 */
export class Keyboard {
  /** While this is set, it is told of Ctrl-C. Otherwise Ctrl-C is the next stroke. */
  onInterrupt: (() => void) | null = null;
  private waiting: Stroke[] = [];
  private takenCount = 0;
  private keyCount = 0;
  /** The keys of one read from the terminal. */
  private burst: Key[] = [];
  private isPasting = false;
  private followsReturn = false;
  private hasEnded = false;
  private wake: () => void = () => {};

  constructor(private readonly input: Readable) {
    emitKeypressEvents(input);
    input.on('keypress', (_: unknown, key: Key) => {
      if (this.burst.push(key) === 1) queueMicrotask(() => this.acceptBurst());
    });
    const end = (): void => {
      this.hasEnded = true;
      this.wake();
    };
    input.on('end', end).on('error', end);
  }

  get isEmpty(): boolean {
    return this.takenCount === this.waiting.length;
  }

  /** Null once the terminal has gone. */
  async next(): Promise<Stroke | null> {
    while (this.isEmpty) {
      if (this.hasEnded) return null;
      this.discard();
      await new Promise<void>((resolve) => {
        this.wake = resolve;
      });
    }
    return this.waiting[this.takenCount++];
  }

  discard(): void {
    this.waiting = [];
    this.takenCount = 0;
    this.keyCount = 0;
    this.input.resume();
  }

  private acceptBurst(): void {
    const keys = this.burst.splice(0);
    // Where a terminal does not mark pastes, a tab that arrives together with more keys was not typed by hand.
    const lastOther = keys.findLastIndex(({ sequence }) => sequence !== '\t');
    for (const [index, key] of keys.entries()) this.accept(key, index < lastOther);
    this.keyCount += keys.length;
    if (this.keyCount > MAX_WAITING_KEYS) this.input.pause();
    this.wake();
  }

  private accept(key: Key, isFollowed: boolean): void {
    const { sequence = '' } = key;
    const completesCrLf = this.followsReturn && sequence === '\n';
    this.followsReturn = sequence === '\r';
    if (completesCrLf) return;
    if (sequence === PASTE_START || sequence === PASTE_END) {
      this.isPasting = sequence === PASTE_START;
    } else if (sequence === '\r' || sequence === '\n') {
      this.waiting.push({ name: 'return', sequence: '\r' });
    } else if (TEXT.test(sequence) || (sequence === '\t' && (this.isPasting || isFollowed))) {
      this.addText(sequence);
    } else if (sequence === CTRL_C) {
      this.discard();
      this.isPasting = false;
      if (this.onInterrupt === null) this.waiting.push(key);
      else this.onInterrupt();
    } else if (!this.isPasting) {
      this.waiting.push(key);
    }
  }

  /** Text is joined up, since readline measures the whole line at each insertion. */
  private addText(text: string): void {
    const last = this.isEmpty ? undefined : this.waiting.at(-1);
    if (typeof last === 'string') this.waiting[this.waiting.length - 1] = last + text;
    else this.waiting.push(text);
  }
}
