import { SqlError } from '../../sql/sql-error.js';
import { quoteInput } from '../../sql/types/invalid-input.js';
import type { Remark } from '../text/line-reader.js';

/** A value that can be read in two ways. It stops the whole file: the row is not bad, and others are like it. */
export class AmbiguousValue extends SqlError {}

/** What a value means under each choice that can read it, as text that SQL reads. */
export type Readings<Choice> = ReadonlyMap<Choice, string>;

export interface ConventionRules<Choice> {
  /** The option that settles it, as SQL spells it. */
  readonly option: string;
  readonly errorCode: string;
  /** Completes "the file is read with …". */
  readonly descriptions: ReadonlyMap<Choice, string>;
  /** What needs no remark when a file shows it. */
  readonly usual?: Choice;
}

/**
 * A way of writing that one file keeps to, such as the order of day and month. An option settles it, or else
 * the first value that can be read in only one way. A value that goes against it after that is a bad one.
 */
export class Convention<Choice extends string> {
  private reason = '';

  constructor(
    private readonly rules: ConventionRules<Choice>,
    public choice: Choice | undefined,
    private readonly remark: Remark,
  ) {
    if (choice !== undefined) this.reason = `${this.flag} ${choice} was given`;
  }

  learn(readings: Readings<Choice>, text: string, line: number): void {
    if (this.choice !== undefined || readings.size !== 1) return;
    const [choice] = readings.keys();
    this.settle(choice, text, line);
    if (choice !== this.rules.usual) this.remark(this.reason);
  }

  /** Settles an open convention on what is customary for such a value, rather than on proof. */
  presume(choice: Choice, text: string, line: number, deservesRemark: boolean): void {
    this.settle(choice, text, line);
    if (deservesRemark) this.remark(`${this.reason}; if that is wrong, give ${this.flag}`);
  }

  /** There must be at least one reading. */
  choose(readings: Readings<Choice>, text: string): string {
    const { errorCode, option, descriptions } = this.rules;
    const reading = this.choice === undefined ? undefined : readings.get(this.choice);
    if (reading !== undefined) return reading;
    const meanings = [...new Set(readings.values())];
    if (this.choice === undefined && meanings.length === 1) return meanings[0];
    const flags = [...readings.keys()].map((choice) => `${this.flag} ${choice}`).join(' or ');
    const hint = `Say how the file is written with ${flags} (in SQL, the option ${option} of COPY or read_csv).`;
    if (this.choice === undefined) {
      throw new AmbiguousValue(errorCode, `${quoteInput(text)} is ambiguous: it may be ${meanings.join(' or ')}`, {
        hint,
      });
    }
    const message = `${quoteInput(text)} is not written with ${descriptions.get(this.choice)}`;
    throw new SqlError(errorCode, message, { detail: `Earlier, ${this.reason}.`, hint });
  }

  private get flag(): string {
    return `--${this.rules.option.toLowerCase().replace('_', '-')}`;
  }

  private settle(choice: Choice, text: string, line: number): void {
    this.choice = choice;
    this.reason = `line ${line} has ${quoteInput(text)}, so the file is read with ${this.rules.descriptions.get(choice)}`;
  }
}
