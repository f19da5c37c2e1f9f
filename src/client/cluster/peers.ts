import type { SettingList } from '../../protocol/replies.js';
import type { ConnectionError } from '../errors.js';
import type { Channel } from '../wire/channel.js';
import { pause } from '../wire/pause.js';
import { PASSING_FAILURES, type Servers } from '../wire/servers.js';
import type { Owner } from './routes.js';

/** How long calls wait for a connection to their owner, before they go through another member. */
const PATIENCE_MS = 500;
/** How long a member is left alone after it could not be reached, and after it refused the login or a setting. */
const AWAY_MS = 1000;
const REFUSED_MS = 60_000;

interface Peer {
  channel: Channel | null;
  readonly settings: string;
  /** While calls should wait for the channel. */
  opening: Promise<void> | null;
  /** Until then, no other attempt is made. */
  restsUntilMs: number;
}

/** A client's connections for key operations: at most one for each member, opened when first needed. */
export class Peers {
  private readonly peers = new Map<string, Peer>();
  private settings: SettingList = [];
  private settingsText = '[]';

  /** No more are opened once `ended` has aborted. */
  constructor(
    private readonly servers: Servers,
    private readonly ended: AbortSignal,
  ) {}

  get channels(): Channel[] {
    return [...this.peers.values()].flatMap(({ channel }) => channel ?? []);
  }

  /** An open channel with these settings; or a promise to wait for before asking again; or null to do without. */
  channelTo(owner: Owner, settings: SettingList): Channel | Promise<void> | null {
    if (settings !== this.settings) [this.settings, this.settingsText] = [settings, JSON.stringify(settings)];
    const peer = this.peers.get(owner.key);
    if (peer === undefined) return this.open(owner);
    const { channel } = peer;
    if (channel === null) return peer.opening ?? (performance.now() < peer.restsUntilMs ? null : this.open(owner));
    if (peer.settings === this.settingsText && channel.failure === null) return channel;
    if (channel.callsUnderWay > 0) return null;
    void channel.close();
    return this.open(owner);
  }

  /** Sends nothing more to a member for a while, since it is not serving. */
  rest(channel: Channel): void {
    for (const peer of this.peers.values()) {
      if (peer.channel !== channel) continue;
      peer.channel = null;
      peer.restsUntilMs = performance.now() + AWAY_MS;
      void channel.close();
    }
  }

  private open({ host, port, key }: Owner): Promise<void> {
    const nowMs = performance.now();
    for (const [other, { channel, restsUntilMs }] of this.peers) {
      if (channel ? channel.failure : restsUntilMs < nowMs) this.peers.delete(other);
    }
    const peer: Peer = {
      channel: null,
      settings: this.settingsText,
      opening: null,
      restsUntilMs: Number.POSITIVE_INFINITY,
    };
    this.peers.set(key, peer);
    const settled = new AbortController();
    const adopt = (channel: Channel): void => {
      peer.channel = channel;
      if (this.ended.aborted) void channel.close();
      // One that was lost at once must not be opened again and again.
      else if (channel.failure) this.rest(channel);
    };
    const giveUp = ({ code }: ConnectionError): void => {
      peer.restsUntilMs = performance.now() + (PASSING_FAILURES.includes(code) ? AWAY_MS : REFUSED_MS);
    };
    void this.servers
      .open({ host, port }, this.settings, this.ended)
      .then(adopt, giveUp)
      .then(() => settled.abort());
    peer.opening = pause(PATIENCE_MS, settled.signal).then(() => {
      peer.opening = null;
    });
    return peer.opening;
  }
}
