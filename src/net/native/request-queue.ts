import type { WebSocket } from 'ws';
import type { CancelRequest, Request } from '../../protocol/requests.js';

export type QueuedRequest = Exclude<Request, CancelRequest>;

/** With this weight of requests waiting, the server stops reading from the connection. */
const MAX_QUEUED_WEIGHT = 4 * 1024 * 1024;
const PROBE_INTERVAL_MS = 100;

interface Message {
  readonly requests: readonly QueuedRequest[];
  readonly weight: number;
}

/** The requests of one connection that have arrived and not yet run. It holds back a client that is far ahead. */
export class RequestQueue {
  private messages: Message[] = [];
  /** Index of the next request in the first message. */
  private next = 0;
  private weight = 0;
  private probe: NodeJS.Timeout | null = null;

  constructor(private readonly webSocket: WebSocket) {}

  get isEmpty(): boolean {
    return this.messages.length === 0;
  }

  /** About what the waiting requests take in memory. */
  get sizeBytes(): number {
    return this.weight;
  }

  push(requests: readonly QueuedRequest[], weight: number): void {
    if (requests.length === 0) return;
    this.messages.push({ requests, weight });
    this.weight += weight;
    if (this.weight <= MAX_QUEUED_WEIGHT || this.probe !== null) return;
    this.webSocket.pause();
    // A socket that is not read does not report that its peer has gone, but a write to it does.
    this.probe = setInterval(() => {
      if (this.webSocket.bufferedAmount === 0) this.webSocket.ping();
    }, PROBE_INTERVAL_MS);
  }

  /** The next request, or one that many places behind it in the same message. */
  peek(offset = 0): QueuedRequest | undefined {
    return this.messages[0]?.requests[this.next + offset];
  }

  /** Takes requests that `peek` has shown, and returns the last. */
  shift(count: number): QueuedRequest {
    const { requests, weight } = this.messages[0];
    this.next += count;
    const request = requests[this.next - 1];
    if (this.next === requests.length) {
      this.messages.shift();
      this.next = 0;
      this.weight -= weight;
      if (this.weight <= MAX_QUEUED_WEIGHT / 2) this.resumeReading();
    }
    return request;
  }

  clear(): void {
    this.messages = [];
    this.next = 0;
    this.weight = 0;
    this.resumeReading();
  }

  private resumeReading(): void {
    if (this.probe === null) return;
    clearInterval(this.probe);
    this.probe = null;
    this.webSocket.resume();
  }
}
