import type { Message } from 'amqplib';
import { connectDatabase } from '../../events/builtin/postgres/connect-database.js';
import { Broker } from '../../events/builtin/rabbitmq/broker.js';
import { CopyTarget, type Rejection } from './copy-target.js';
import type { LoadSettings } from './load-settings.js';
import { WaitingMessages } from './waiting-messages.js';

const MAX_REASON_CHARACTERS = 500;

export interface LoadReporter {
  /** Both connections are open, and the queue is bound. */
  ready(table: string): void;
  /** A batch has been committed and acknowledged. */
  loaded(summary: string): void;
  warn(message: string): void;
}

/**
 * Loads through one connection to each service, until `stop` or until either fails. A message is acknowledged only
 * after its row's commit, so whatever a failed session held comes again in the next.
 */
export class LoadSession {
  private readonly waiting: WaitingMessages;
  private failure: Error | undefined;

  constructor(
    private readonly settings: LoadSettings,
    private readonly reporter: LoadReporter,
  ) {
    this.waiting = new WaitingMessages(settings.maxRows, settings.maxWaitMs);
  }

  /** Has `run` load what has arrived, and return. */
  stop(): void {
    this.waiting.end();
  }

  async run(): Promise<void> {
    const { databaseUrl, brokerUrl, table } = this.settings;
    const client = await connectDatabase(databaseUrl, (failure) => this.fail(failure));
    let broker: Broker | undefined;
    try {
      const target = await CopyTarget.open(client, table);
      broker = await Broker.open(brokerUrl, (failure) => this.fail(failure));
      await this.subscribe(broker);
      this.reporter.ready(target.name);
      for (;;) {
        const batch = await this.waiting.nextBatch();
        if (this.failure !== undefined) throw this.failure;
        if (batch.length === 0) return;
        await this.load(broker, target, batch);
      }
    } catch (error) {
      throw this.failure ?? error;
    } finally {
      await Promise.all([broker?.close(), client.end()]);
    }
  }

  private fail(failure: Error): void {
    this.failure ??= failure;
    this.waiting.end();
  }

  private async subscribe(broker: Broker): Promise<void> {
    const { exchange, route, queue, maxRows } = this.settings;
    await broker.ensureExchange(exchange);
    await broker.ensureQueue(queue);
    await broker.channel.bindQueue(queue, exchange, route);
    await broker.channel.prefetch(maxRows);
    await broker.channel.consume(queue, (message) => {
      if (message === null) this.fail(new Error(`RabbitMQ ended the subscription to queue "${queue}"`));
      else this.waiting.add(message);
    });
  }

  private async load(broker: Broker, target: CopyTarget, batch: readonly Message[]): Promise<void> {
    const rows = batch.filter(
      ({ properties: { type } }) =>
        type !== 'AFTER_DELETE' && (type !== 'AFTER_UPDATE' || this.settings.appendsUpdates),
    );
    const { loadedCount, duplicateCount, rejections } = await target.load(rows);
    if (rejections.length > 0) await this.setAside(broker, rejections);
    broker.channel.ack(batch[batch.length - 1], true);
    const counts = { duplicates: duplicateCount, skipped: batch.length - rows.length, rejected: rejections.length };
    const remarks = Object.entries(counts).flatMap(([name, count]) => (count === 0 ? [] : [`, ${name} ${count}`]));
    this.reporter.loaded(`loaded ${loadedCount}${remarks.join('')}`);
  }

  private async setAside(broker: Broker, rejections: readonly Rejection[]): Promise<void> {
    const { rejectedQueue } = this.settings;
    await broker.ensureQueue(rejectedQueue);
    const publications = rejections.map(({ message: { content, properties }, reason }) => {
      const { messageId, type, contentType, timestamp } = properties;
      const headers = { ...properties.headers, error: reason.slice(0, MAX_REASON_CHARACTERS) };
      return {
        exchange: '',
        routingKey: rejectedQueue,
        body: content,
        properties: { messageId, type, contentType, timestamp, headers },
      };
    });
    await broker.publish(publications);
    const { error } = publications[0].properties.headers;
    this.reporter.warn(
      `moved ${rejections.length} to queue "${rejectedQueue}", the first for ${JSON.stringify(error)}`,
    );
  }
}
