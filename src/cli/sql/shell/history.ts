import { appendFileSync, chmodSync, readFileSync, realpathSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { systemErrorText } from '../../../server/system-error-text.js';

const MAX_ENTRIES = 1000;
const MAX_ENTRY_LENGTH = 16_384;
/** The file is cut to half of this, so that most entries cost one append. */
const MAX_FILE_BYTES = 1024 * 1024;
const OWNER_ONLY = 0o600;
/** Wide on purpose: a password can be in DDL, in a listener's parameters, in a URL, or in a mistyped statement. */
const MAY_HOLD_PASSWORD = /passw|pwd|secret|identified\s+(by|with)|create_user|:\/\/[^\s/@:]*:[^\s/]*@/i;
/** Recalling one of these would send it to the terminal. */
const CONTROL_CHARACTER = /[^\P{Cc}\n\t]/u;

/**
 * What was typed in this run and earlier ones. The file has one JSON string a line, and is appended to at once, so
 * shells can share it and a crash loses nothing. If it cannot be used, that is said once and the shell goes on.
 */
export class History {
  /** Newest first. */
  entries: readonly string[] = [];
  private isFileUsable = true;

  constructor(private readonly path: string) {
    this.useFile(() => {
      appendFileSync(path, '', { mode: OWNER_ONLY });
      // Such as /dev/null.
      if (!statSync(path).isFile()) this.isFileUsable = false;
      else {
        this.entries = this.read();
        chmodSync(path, OWNER_ONLY);
      }
    });
  }

  add(entry: string): void {
    if (entry === this.entries[0] || !isKept(entry)) return;
    this.entries = [entry, ...this.entries.slice(0, MAX_ENTRIES - 1)];
    this.useFile(() => {
      appendFileSync(this.path, toLine(entry), { mode: OWNER_ONLY });
      if (statSync(this.path).size > MAX_FILE_BYTES) this.cutFile();
    });
  }

  private read(): string[] {
    const lines = readFileSync(this.path, 'utf8').split('\n').filter(Boolean);
    // Someone who names the wrong file must not have it changed.
    if (lines.length > 0 && !lines[0].startsWith('"')) throw new Error('it is not a history file');
    return lines.slice(-MAX_ENTRIES).map(fromLine).filter(isKept).reverse();
  }

  private cutFile(): void {
    let sizeBytes = 0;
    const newest = this.read()
      .map(toLine)
      .filter((line) => {
        sizeBytes += Buffer.byteLength(line);
        return sizeBytes <= MAX_FILE_BYTES / 2;
      });
    const target = realpathSync(this.path);
    const draft = `${target}.${process.pid}`;
    writeFileSync(draft, newest.reverse().join(''), { mode: OWNER_ONLY, flag: 'wx' });
    renameSync(draft, target);
  }

  private useFile(work: () => void): void {
    try {
      if (this.isFileUsable) work();
    } catch (error) {
      this.isFileUsable = false;
      console.error(`WARNING: history is not kept in ${this.path}: ${systemErrorText(error)}`);
    }
  }
}

function isKept(entry: string): boolean {
  if (entry === '' || entry.length > MAX_ENTRY_LENGTH) return false;
  return !MAY_HOLD_PASSWORD.test(entry) && !CONTROL_CHARACTER.test(entry);
}

function toLine(entry: string): string {
  return `${JSON.stringify(entry)}\n`;
}

/** Empty for a line that was cut short or edited wrongly. */
function fromLine(line: string): string {
  try {
    const entry: unknown = JSON.parse(line);
    return typeof entry === 'string' ? entry : '';
  } catch {
    return '';
  }
}
