import { randomInt } from 'node:crypto';

const MAX_INT32 = 0x7fffffff;

interface Entry {
  readonly secretKey: number;
  readonly cancel: () => void;
}

/** Lets whoever knows a connection's id and secret key cancel its statement, from another connection. */
export class CancelKeys {
  private readonly entries = new Map<number, Entry>();

  /** Returns the new secret key. */
  register(processId: number, cancel: () => void): number {
    const secretKey = randomInt(-MAX_INT32, MAX_INT32);
    this.entries.set(processId, { secretKey, cancel });
    return secretKey;
  }

  unregister(processId: number): void {
    this.entries.delete(processId);
  }

  /** Says nothing of whether the key was right. */
  cancel(processId: number, secretKey: number): void {
    const entry = this.entries.get(processId);
    if (entry?.secretKey === secretKey) entry.cancel();
  }
}
