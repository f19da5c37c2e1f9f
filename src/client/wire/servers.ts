import type { MemberAddress, MemberMap, SettingList } from '../../protocol/replies.js';
import { DEFAULT_PORT } from '../../protocol/requests.js';
import type { ConnectOptions } from '../connect-options.js';
import { parseServer } from '../connection-string.js';
import { ConnectionError } from '../errors.js';
import { wholeNumber } from '../whole-number.js';
import type { Channel } from './channel.js';
import { openChannel } from './open-channel.js';

/** The server is away, full or stopping. Any other refusal would only be repeated. */
export const PASSING_FAILURES = ['08001', '53300', '57P01', '57P03'];
/** How long one server may keep the others from being tried, unless `connectTimeoutMs` is given. */
const TURN_MS = 2000;

export function addressKey({ host, port }: MemberAddress): string {
  return `${host}:${port}`;
}

function seedsOf({ host, port = DEFAULT_PORT, servers = [] }: ConnectOptions): MemberAddress[] {
  if (!Array.isArray(servers)) throw new ConnectionError('08001', 'servers must be an array of addresses');
  const listed = servers.map((server) => ({ port, ...(typeof server === 'string' ? parseServer(server) : server) }));
  return host === undefined && listed.length > 0 ? listed : [{ host: host ?? '127.0.0.1', port }, ...listed];
}

/** The addresses that a client, or all those of a pool, may connect to: the given ones, and the cluster's members. */
export class Servers {
  /** Rises whenever a member reports a change that may have made routes stale. */
  generation = 0;
  private readonly seeds: readonly MemberAddress[];
  private members: readonly MemberAddress[] = [];
  /** Where a connection last failed, oldest first. These are tried last. */
  private suspects: string[] = [];

  constructor(private readonly options: ConnectOptions) {
    this.seeds = seedsOf(options);
  }

  /** In the order in which to try them. */
  get addresses(): MemberAddress[] {
    const all = new Map([...this.seeds, ...this.members].map((address) => [addressKey(address), address]));
    this.suspects = this.suspects.filter((key) => all.has(key));
    const rankOf = (address: MemberAddress): number => this.suspects.indexOf(addressKey(address));
    return [...all.values()].sort((a, b) => rankOf(a) - rankOf(b));
  }

  suspect(address: MemberAddress): void {
    const key = addressKey(address);
    this.suspects = [...this.suspects.filter((other) => other !== key), key];
  }

  /** `restored` is what SET had changed on another connection. */
  async open(
    address: MemberAddress,
    restored: SettingList,
    signal: AbortSignal | undefined,
    timeoutMs?: number,
  ): Promise<Channel> {
    const connectTimeoutMs = timeoutMs ?? this.options.connectTimeoutMs;
    const channel = await openChannel({ ...this.options, ...address, connectTimeoutMs }, restored, signal).catch(
      (error) => {
        this.suspect(address);
        throw error;
      },
    );
    if (channel.map !== null) this.learn(channel.map);
    channel.onMap = (map) => {
      this.learn(map);
      this.generation++;
    };
    return channel;
  }

  /** Tries each address once, within `leftMs` in all, and throws the last failure. */
  async openAny(
    restored: SettingList,
    signal: AbortSignal | undefined,
    leftMs = Number.POSITIVE_INFINITY,
  ): Promise<Channel> {
    const { addresses } = this;
    const deadlineMs = performance.now() + leftMs;
    for (let at = 0; ; at++) {
      const isLast = at === addresses.length - 1;
      const usualMs = addresses.length > 1 ? TURN_MS : Number.isFinite(leftMs) ? Math.ceil(leftMs) : 10_000;
      const turnMs = wholeNumber('connectTimeoutMs', this.options.connectTimeoutMs ?? usualMs, 1);
      try {
        const timeoutMs = Math.max(1, Math.min(turnMs, Math.ceil(deadlineMs - performance.now())));
        return await this.open(addresses[at], restored, signal, timeoutMs);
      } catch (error) {
        const mayPass = PASSING_FAILURES.includes((error as ConnectionError).code);
        if (isLast || !mayPass || performance.now() >= deadlineMs) throw error;
      }
    }
  }

  private learn({ members }: MemberMap): void {
    if (members.length > 0) this.members = members;
  }
}
