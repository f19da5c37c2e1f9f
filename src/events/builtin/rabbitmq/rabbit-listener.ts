import type { Message } from 'amqplib';
import type { ListenerContext } from '../../async-event-listener.js';
import type { BuiltInListener, DescribedEvent } from '../../built-in-listener.js';
import { parseConnectorParams } from '../connector-params.js';
import { eventBody } from '../event-body.js';
import { valueText } from '../value-text.js';
import { AMQP_SCHEMES, Broker, MAX_NAME_BYTES, type Publication } from './broker.js';
import { csvRecord } from './csv-record.js';

/** What differs between the listener's class names. Options override `exchange` and `format`. */
export interface Conventions {
  readonly exchange: string;
  readonly format: 'json' | 'csv';
  routingKey(schema: string, table: string): string;
}

interface RabbitSettings extends Omit<Conventions, 'routingKey'> {
  readonly url: URL;
}

const OWN_CONVENTIONS: Conventions = {
  exchange: 'gridd',
  format: 'json',
  routingKey: (schema, table) => `${schema}.${table}`,
};

function eventCsv(event: DescribedEvent): string {
  const row = event.type === 'AFTER_DELETE' ? event.oldRow : event.newRow;
  return csvRecord(event.shape.columns.map(({ name }) => valueText(row[name])));
}

/** Publishes one message for each event, and accepts a batch once the broker has confirmed all of it. */
export default class RabbitListener implements BuiltInListener {
  private settings!: RabbitSettings;
  private context!: ListenerContext;
  private broker: Broker | undefined;

  constructor(private readonly conventions: Conventions = OWN_CONVENTIONS) {}

  checkParams(params: string): void {
    this.parseSettings(params);
  }

  init(params: string, context: ListenerContext): void {
    this.settings = this.parseSettings(params);
    this.context = context;
  }

  /** Makes the exchange early, so that consumers can bind to it. A broker that is down is tried at each batch. */
  async start(): Promise<void> {
    await this.connected().catch((error: Error) => this.context.log(error.message, 'warn'));
  }

  async processEvents(events: DescribedEvent[]): Promise<boolean> {
    const broker = await this.connected();
    await broker.publish(events.map((event) => this.publicationOf(event)));
    return true;
  }

  async close(): Promise<void> {
    await this.broker?.close();
  }

  private parseSettings(params: string): RabbitSettings {
    const { url, options } = parseConnectorParams(params, AMQP_SCHEMES, ['exchange', 'format']);
    const exchange = options.get('exchange') ?? this.conventions.exchange;
    const format = options.get('format') ?? this.conventions.format;
    if (exchange === '' || Buffer.byteLength(exchange) > MAX_NAME_BYTES) {
      throw new Error(`an exchange's name has 1 to ${MAX_NAME_BYTES} bytes`);
    }
    if (format !== 'json' && format !== 'csv') throw new Error('format must be json or csv');
    return { url, exchange, format };
  }

  private async connected(): Promise<Broker> {
    if (this.broker !== undefined && this.broker.failure === undefined) return this.broker;
    void this.broker?.close();
    const broker = await Broker.open(this.settings.url);
    try {
      await broker.ensureExchange(this.settings.exchange);
    } catch (error) {
      void broker.close();
      throw error;
    }
    const unrouted = new Set<string>();
    broker.channel.on('return', ({ fields: { exchange, routingKey } }: Message) => {
      if (unrouted.has(routingKey)) return;
      unrouted.add(routingKey);
      this.context.log(
        `no queue is bound to "${routingKey}" on exchange "${exchange}", so RabbitMQ drops its messages`,
        'warn',
      );
    });
    this.broker = broker;
    return broker;
  }

  private publicationOf(event: DescribedEvent): Publication {
    const { exchange, format } = this.settings;
    const { id, type, schema, table, possibleDuplicate, stamp } = event;
    return {
      exchange,
      routingKey: this.conventions.routingKey(schema, table),
      body: Buffer.from(format === 'json' ? eventBody(event) : eventCsv(event)),
      properties: {
        messageId: id,
        type,
        contentType: format === 'json' ? 'application/json' : 'text/csv',
        timestamp: Math.floor(stamp / 1_000_000),
        headers: { schema, table, possibleDuplicate },
        mandatory: true,
      },
    };
  }
}
