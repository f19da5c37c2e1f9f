import type { FragmentSource } from '../../engine/cluster/fragment.js';
import type { Execution } from '../../engine/execution/execution.js';
import { awaited, type Task } from '../../engine/execution/task.js';
import type { Row } from '../../sql/types/value.js';
import { ask, type PageReply, tell } from '../calls/methods.js';
import type { Link } from '../links/link.js';
import { type Settled, settle, unwrap } from '../settled.js';

let lastStreamId = 0;

export function newStreamId(): number {
  return ++lastStreamId;
}

/** Rows from another member. It asks for each page as soon as it has given out the one before. */
export class RemoteSource implements FragmentSource {
  private readonly stream = newStreamId();
  private link: Link | null = null;
  /** Null once the last page has been given out, or the source has been closed. */
  private pending: Promise<Settled<PageReply | null>> | null;
  private isClosed = false;

  /** `open` sends the first request. */
  constructor(
    private readonly execution: Execution,
    link: Link | Promise<Link>,
    open: (link: Link, stream: number) => Promise<PageReply>,
  ) {
    const start = async (opened: Link): Promise<PageReply | null> => {
      if (this.isClosed) return null;
      this.link = opened;
      return open(opened, this.stream);
    };
    this.pending = settle(link instanceof Promise ? link.then(start) : start(link));
  }

  *next(): Task<Row[] | null> {
    if (this.pending === null) return null;
    const page = unwrap(yield* awaited(this.pending)) as PageReply;
    for (const notice of page.notices) this.execution.notice(notice);
    this.pending = page.isLast ? null : settle(ask(this.link as Link, 'more', { stream: this.stream }));
    if (page.isLast) this.close();
    return page.rows.length === 0 && page.isLast ? null : page.rows;
  }

  close(): void {
    if (this.pending !== null && this.link !== null) tell(this.link, 'close', { stream: this.stream });
    this.isClosed = true;
    this.pending = null;
    this.execution.snapshot.cursors?.delete(this);
  }
}
