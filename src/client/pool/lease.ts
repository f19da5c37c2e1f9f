import type { TransactionStatus } from '../../protocol/replies.js';
import { RESET } from '../../protocol/requests.js';
import { ConnectionError } from '../errors.js';
import { Call } from '../wire/call.js';
import type { Link } from '../wire/link.js';

/** One borrower's use of a pool's link. Once it has ended, nothing that the borrower kept can reach the link. */
export class Lease implements Link {
  onFailure: (failure: ConnectionError) => void = () => {};
  onIdle: () => void = () => {};
  private ending: Promise<void> | null = null;

  /** `giveBack` is called once the link is as good as new, or has failed. */
  constructor(
    private readonly link: Link,
    private readonly giveBack: () => void,
  ) {}

  get serverVersion(): string {
    return this.link.serverVersion;
  }

  get transactionStatus(): TransactionStatus {
    return this.ending ? 'idle' : this.link.transactionStatus;
  }

  get failure(): ConnectionError | null {
    return this.ending ? GIVEN_BACK : this.link.failure;
  }

  get callsUnderWay(): number {
    return this.ending ? 0 : this.link.callsUnderWay;
  }

  send(call: Call): void {
    if (this.ending) call.reject(GIVEN_BACK);
    else this.link.send(call);
  }

  abort(reason: string): void {
    if (!this.ending) this.link.abort(reason);
  }

  close(): Promise<void> {
    if (this.ending) return this.ending;
    this.ending = new Call([RESET, 0]).sendThrough(this.link).then(this.giveBack, () => {
      this.link.abort('the connection could not be reset');
      this.giveBack();
    });
    this.onFailure(GIVEN_BACK);
    return this.ending;
  }
}

/** Made once, since a stack trace for each lease would cost more than its query. */
const GIVEN_BACK = new ConnectionError('08003', 'the client was given back to its pool');
