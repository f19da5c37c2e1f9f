import type { Connection } from '../../engine/session/connection.js';
import { NO_REQUEST, SETTINGS, TRANSACTION, type TransactionStatus } from '../../protocol/replies.js';
import { weigh } from '../../protocol/value-weight.js';
import type { ReplyWriter } from './reply-writer.js';

/** Tells a client what has changed in the state of its connection since it was last told. */
export class StateReporter {
  private status: TransactionStatus = 'idle';

  /** `settings` are those that the client knows of already. It is null if the client wants no reports of them. */
  constructor(
    private readonly writer: ReplyWriter,
    private settings: ReadonlyMap<string, string> | null,
  ) {}

  report(connection: Connection): void {
    const status = connection.transactionStatus;
    if (status !== this.status) {
      this.status = status;
      this.writer.write([TRANSACTION, NO_REQUEST, status]);
    }
    // Inside a transaction, a setting may yet be rolled back.
    if (this.settings === null || status !== 'idle') return;
    const settings = connection.changedSettings();
    if (settings === this.settings) return;
    if (settings.size + this.settings.size > 0)
      this.writer.write([SETTINGS, NO_REQUEST, [...settings]], weigh(settings));
    this.settings = settings;
  }
}
