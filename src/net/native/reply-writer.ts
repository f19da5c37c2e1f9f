import type { Duplex } from 'node:stream';
import type { WebSocket } from 'ws';
import { encodeMessage } from '../../protocol/message-codec.js';
import type { Reply } from '../../protocol/replies.js';

/** A message leaves at about this weight; see `weigh`. */
const MESSAGE_WEIGHT = 256 * 1024;
const REPLY_WEIGHT = 128;
/** A message also leaves with this many replies, so that a pipelining client works on them while the server goes on. */
const MESSAGE_REPLIES = 128;

/** The reply to a request whose commit has failed. */
export type FailureOf = (id: number, error: unknown) => Reply;

/** Replies that wait for their commit, or one that is behind such. */
interface QueuedReplies {
  replies: readonly Reply[];
  readonly contentWeight: number;
  isHeld: boolean;
}

/** Gathers replies, so that all that are ready leave in one message and one write. */
export class ReplyWriter {
  /** The client is behind. Wait for `drained` before producing more. */
  isBlocked = false;
  private replies: Reply[] = [];
  private weight = 0;
  /** Replies that have their place, and wait for a commit. Those before the first of them may leave. */
  heldCount = 0;
  /** The first reply that is held, and all after it. */
  private readonly queued: QueuedReplies[] = [];
  private isReleaseDue = false;
  private readonly onReleased: (() => void)[] = [];
  private wake: (() => void) | null = null;

  constructor(
    private readonly webSocket: WebSocket,
    private readonly socket: Duplex,
    private readonly maxUnreadBytes: number,
  ) {
    const unblock = (): void => {
      this.isBlocked = false;
      this.wake?.();
      this.wake = null;
    };
    socket.on('drain', unblock).on('close', unblock);
  }

  /** `contentWeight` is that of the reply's rows or other content of no fixed size. */
  write(reply: Reply, contentWeight = 0): void {
    if (this.queued.length > 0) this.queued.push({ replies: [reply], contentWeight, isHeld: false });
    else this.gather(reply, contentWeight);
  }

  /** Writes replies that stand only if the commit succeeds. */
  hold(replies: readonly Reply[], commit: Promise<void>, failureOf: FailureOf): void {
    const held: QueuedReplies = { replies, contentWeight: 0, isHeld: true };
    this.flush();
    this.queued.push(held);
    this.heldCount += replies.length;
    commit.then(
      () => this.settle(held),
      (error: unknown) => {
        held.replies = replies.map(([, id]) => failureOf(id, error));
        this.settle(held);
      },
    );
  }

  /** Calls `action` once no reply is held, which may be at once. */
  whenReleased(action: () => void): void {
    if (this.heldCount === 0) action();
    else this.onReleased.push(action);
  }

  private gather(reply: Reply, contentWeight: number): void {
    this.replies.push(reply);
    this.weight += REPLY_WEIGHT + contentWeight;
    if (this.weight >= MESSAGE_WEIGHT || this.replies.length >= MESSAGE_REPLIES) this.flush();
  }

  private settle(held: QueuedReplies): void {
    held.isHeld = false;
    this.heldCount -= held.replies.length;
    if (this.heldCount === 0) this.release();
    else if (!this.isReleaseDue) {
      // The other commits of the same flush settle first. The client then has work while later ones wait for theirs.
      this.isReleaseDue = true;
      queueMicrotask(this.release);
    }
  }

  private readonly release = (): void => {
    const { queued } = this;
    const end = queued.findIndex(({ isHeld }) => isHeld);
    this.isReleaseDue = false;
    for (const { replies, contentWeight } of queued.splice(0, end < 0 ? queued.length : end)) {
      for (const reply of replies) this.gather(reply, contentWeight);
    }
    this.flush();
    if (this.heldCount === 0) for (const action of this.onReleased.splice(0)) action();
  };

  flush(): void {
    if (this.replies.length === 0) return;
    const { replies, socket, webSocket } = this;
    this.replies = [];
    this.weight = 0;
    if (webSocket.readyState !== webSocket.OPEN) return;
    webSocket.send(encodeMessage(replies));
    this.isBlocked = socket.writableLength > this.maxUnreadBytes && socket.writableNeedDrain;
  }

  /** Resolves once the client has caught up or gone, and other connections have had a turn. One caller at a time. */
  drained(): Promise<void> {
    this.flush();
    return new Promise((resolve) => {
      if (this.isBlocked) this.wake = resolve;
      else setImmediate(resolve);
    });
  }
}
