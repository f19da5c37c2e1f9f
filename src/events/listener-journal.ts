import type { ListenerDefinition } from '../engine/catalog/definitions.js';
import type { EngineLog } from '../engine/engine-log.js';
import { secretHider } from './secret-hider.js';
import { type Failure, oneLine } from './thread/describe-failure.js';

const MAX_TEXT_CHARACTERS = 8000;

/** What one listener says to the server's log, and its last error, without the passwords of its INITPARAMS. */
export class ListenerJournal {
  lastError: string | null = null;
  private readonly name: string;
  private readonly hide: (text: string) => string;

  constructor(
    { name, initParams }: ListenerDefinition,
    private readonly log: EngineLog,
  ) {
    this.name = name;
    this.hide = secretHider(initParams);
  }

  /** A line in the listener's own words. */
  write(level: keyof EngineLog, message: string): void {
    this.log[level]({ listener: this.name }, this.clean(message));
  }

  /** `predicate` reads on from the listener's name. */
  warn(predicate: string, fields: object = {}): void {
    this.log.warn({ listener: this.name, ...fields }, `listener "${this.name}" ${predicate}`);
  }

  failed({ reason, stack }: Failure): void {
    const line = oneLine(this.hide(reason));
    // A failure that repeats has its stack logged once.
    this.warn(`failed: ${line}`, line === this.lastError || stack === undefined ? {} : { stack: this.clean(stack) });
    this.lastError = line;
  }

  /** Text is cut only after hiding, so that no part of a password is left at the cut. */
  private clean(text: string): string {
    return this.hide(text).slice(0, MAX_TEXT_CHARACTERS);
  }
}
