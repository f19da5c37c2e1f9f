import { type Channel, type ChannelModel, type ConfirmChannel, connect, type Options } from 'amqplib';
import { networkErrorText } from '../network-error-text.js';

export const AMQP_SCHEMES: readonly string[] = ['amqp', 'amqps'];
/** Of an exchange, a queue or a routing key. */
export const MAX_NAME_BYTES = 255;

const CONNECT_TIMEOUT_MS = 10_000;
const CLOSE_TIMEOUT_MS = 5000;
const NOT_FOUND = 404;

export interface Publication {
  readonly exchange: string;
  readonly routingKey: string;
  readonly body: Buffer;
  readonly properties: Options.Publish;
}

/** amqplib's promise may never settle if the socket dies while it waits for the broker's answer. */
function closeInTime(part: Channel | ChannelModel): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, CLOSE_TIMEOUT_MS);
    const closed = (): void => resolve(clearTimeout(timer));
    part.close().then(closed, closed);
  });
}

/** One connection to RabbitMQ with one confirming channel. Once it has failed, its owner opens another. */
export class Broker {
  /** Why the connection or its channel ended, if it has. */
  failure: Error | undefined;

  private constructor(
    private readonly connection: ChannelModel,
    readonly channel: ConfirmChannel,
  ) {}

  /** `onLost` is called once, when the connection or the channel ends. */
  static async open(url: URL, onLost: (failure: Error) => void = () => {}): Promise<Broker> {
    let broker: Broker | undefined;
    const lose = (error?: Error): void => {
      if (broker === undefined || broker.failure !== undefined) return;
      broker.failure = new Error(`lost RabbitMQ at ${url.host}: ${error?.message ?? 'the connection was closed'}`);
      onLost(broker.failure);
    };
    try {
      const connection = await connect(url.href, { timeout: CONNECT_TIMEOUT_MS, noDelay: true });
      connection.on('error', lose).on('close', lose);
      const channel = await connection.createConfirmChannel();
      channel.on('error', lose);
      broker = new Broker(connection, channel);
      return broker;
    } catch (error) {
      throw new Error(`cannot connect to RabbitMQ at ${url.host}: ${networkErrorText(error)}`);
    }
  }

  /** Makes a durable topic exchange, unless there is an exchange of that name. */
  async ensureExchange(name: string): Promise<void> {
    if (await this.exists((channel) => channel.checkExchange(name))) return;
    await this.channel.assertExchange(name, 'topic', { durable: true });
  }

  /** Makes a durable queue, unless there is a queue of that name. */
  async ensureQueue(name: string): Promise<void> {
    if (await this.exists((channel) => channel.checkQueue(name))) return;
    await this.channel.assertQueue(name, { durable: true });
  }

  /** Publishes persistent messages in order, and resolves once the broker has confirmed all of them. */
  async publish(publications: readonly Publication[]): Promise<void> {
    const confirm = ({ exchange, routingKey, body, properties }: Publication): Promise<void> =>
      new Promise((resolve, reject) => {
        this.channel.publish(exchange, routingKey, body, { ...properties, persistent: true }, (error) =>
          error ? reject(error) : resolve(),
        );
      });
    try {
      await Promise.all(publications.map(confirm));
    } catch (error) {
      throw this.failure ?? new Error(`RabbitMQ did not take a message: ${networkErrorText(error)}`);
    }
  }

  /** Never rejects. The channel goes first, so that its acknowledgements reach the broker. */
  async close(): Promise<void> {
    this.failure ??= new Error('the connection to RabbitMQ was closed');
    await closeInTime(this.channel);
    await closeInTime(this.connection);
  }

  /** The broker says no by closing the channel, so the question gets one of its own. */
  private async exists(check: (channel: Channel) => Promise<unknown>): Promise<boolean> {
    const channel = await this.connection.createChannel();
    channel.on('error', () => {});
    try {
      await check(channel);
    } catch (error) {
      if ((error as { code?: unknown }).code === NOT_FOUND) return false;
      throw error;
    }
    await channel.close();
    return true;
  }
}
