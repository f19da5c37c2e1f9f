import type { MemberMap, RouteBody } from '../../protocol/replies.js';
import { ROUTE } from '../../protocol/requests.js';
import { Call } from '../wire/call.js';
import type { Channel } from '../wire/channel.js';
import { addressKey, type Servers } from '../wire/servers.js';

const LOOK_EVERY_MS = 500;
const ANSWER_MS = 1000;

/**
 * A member that is paused or cut off closes no socket, and looks like one that is busy with a long statement.
 * So when one has been silent, another is asked whether it still belongs to the cluster.
 */
export class SilenceWatch {
  private timer: ReturnType<typeof setTimeout> | undefined;
  /** The channels that had calls under way at the last look, and how much each had received. */
  private heard = new Map<Channel, number>();
  /** A connection that runs nothing else, so it answers at once. */
  private witness: Channel | null = null;
  private isAsking = false;

  constructor(
    private readonly servers: Servers,
    private readonly channels: () => readonly Channel[],
    private readonly ended: AbortSignal,
  ) {
    ended.addEventListener('abort', () => {
      clearTimeout(this.timer);
      this.witness?.abort('the client was closed');
    });
  }

  /** Call it when a call has been sent. */
  start(): void {
    if (this.timer === undefined && !this.ended.aborted) this.timer = setTimeout(() => this.look(), LOOK_EVERY_MS);
  }

  /** Ends those of the channels whose members another member no longer lists. */
  async check(suspects: readonly Channel[]): Promise<void> {
    if (this.isAsking) return;
    this.isAsking = true;
    const map = await this.ask(suspects).catch(() => undefined);
    this.isAsking = false;
    for (const channel of suspects) {
      if (map === undefined || channel.map === null || map.version < channel.map.version) continue;
      if (map.members.some((member) => isOf(channel, addressKey(member)))) continue;
      this.servers.generation++;
      channel.abort('the member is no longer part of the cluster');
    }
  }

  private look(): void {
    this.timer = undefined;
    const busy = this.channels().filter((channel) => channel.callsUnderWay > 0);
    const silent = busy.filter((channel) => this.heard.get(channel) === channel.messageCount);
    this.heard = new Map(busy.map((channel) => [channel, channel.messageCount]));
    if (silent.length > 0) void this.check(silent);
    if (busy.length > 0) this.start();
  }

  private async ask(suspects: readonly Channel[]): Promise<MemberMap | undefined> {
    const isSuspect = (key: string): boolean => suspects.some((channel) => isOf(channel, key));
    const own = this.witness?.map?.own;
    if (own === undefined || this.witness?.failure || isSuspect(addressKey(own))) {
      this.witness?.abort('another member is to be asked');
      const address = this.servers.addresses.find((other) => !isSuspect(addressKey(other)));
      if (address === undefined) return undefined;
      this.witness = await this.servers.open(address, [], this.ended, ANSWER_MS);
      // It may prove to be a suspect under another name, or cut off itself, so the next one is another.
      this.servers.suspect(address);
    }
    const witness = this.witness as Channel;
    if (this.ended.aborted) witness.abort('the client was closed');
    const timer = setTimeout(() => witness.abort('it did not answer'), ANSWER_MS);
    try {
      return (await new Call<RouteBody>([ROUTE, 0, null]).sendThrough(witness)).map;
    } finally {
      clearTimeout(timer);
    }
  }
}

function isOf({ map, address }: Channel, key: string): boolean {
  return addressKey(address) === key || (map !== null && addressKey(map.own) === key);
}
