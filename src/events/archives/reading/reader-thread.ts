import type { Worker } from 'node:worker_threads';
import type { ArchiveSettings } from '../../../engine/archives/archive-contract.js';
import type { ListenerQueue } from '../../queue/listener-queue.js';
import { spawnWorker } from '../../thread/spawn-worker.js';
import type { Answer, QueueNews, ReadReply, ReadRequest } from './messages.js';

/** The main thread's hold on one reader thread, which it keeps up to date with the queue. */
export class ReaderThread {
  hasEnded = false;
  private readonly worker: Worker;
  private readonly waiting = new Map<number, { resolve(answer: Answer): void; reject(error: Error): void }>();
  private nextId = 0;
  /** The thread has every queued event before this one. */
  private sentEnd = 0;
  private sentShapeCount = 0;

  constructor(
    settings: ArchiveSettings,
    private readonly queue: ListenerQueue,
  ) {
    this.worker = spawnWorker('archives/reading/reader-entry', settings);
    this.worker.on('message', (reply: ReadReply) => {
      const asker = this.waiting.get(reply.id);
      this.waiting.delete(reply.id);
      if ('answer' in reply) asker?.resolve(reply.answer);
      else asker?.reject(new Error(reply.failure));
    });
    this.worker.on('error', (error) => this.end(error));
  }

  get waitingCount(): number {
    return this.waiting.size;
  }

  /** The answer covers at least the queue's events before `endEvent`. */
  ask(request: Omit<ReadRequest, 'id' | 'news'>, endEvent: number): Promise<Answer> {
    const id = this.nextId++;
    this.worker.postMessage({ ...request, id, news: this.newsUpTo(endEvent) } satisfies ReadRequest);
    return new Promise((resolve, reject) => this.waiting.set(id, { resolve, reject }));
  }

  end(reason: Error): void {
    this.hasEnded = true;
    for (const { reject } of this.waiting.values()) reject(reason);
    this.waiting.clear();
    this.worker.unref();
    void this.worker.terminate();
  }

  private newsUpTo(endEvent: number): QueueNews {
    const { events, shapes } = this.queue;
    const blocks: QueueNews['blocks'][number][] = [];
    let firstEvent = Math.max(this.sentEnd, events.headEvent);
    while (firstEvent < endEvent) {
      const block = events.read(firstEvent);
      // The caller has waited for the events that are not in memory to be readable.
      if (block === null) throw new Error('its queue lacks a committed change');
      blocks.push({ bytes: new Uint8Array(block.bytes), eventCount: block.eventCount, firstEvent });
      firstEvent += block.eventCount;
    }
    const news = { headEvent: events.headEvent, blocks, shapes: shapes.all.slice(this.sentShapeCount) };
    this.sentEnd = firstEvent;
    this.sentShapeCount = shapes.all.length;
    return news;
  }
}
