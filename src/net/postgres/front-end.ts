import { SqlError } from '../../sql/sql-error.js';
import { type FrontEndOptions, withPeer } from '../front-end-options.js';
import type { Visit } from '../visit.js';
import { CancelKeys } from './cancel-keys.js';
import { type Encryption, Handshake } from './handshake.js';
import { MessageChannel } from './wire/message-channel.js';

export interface PostgresFrontEnd {
  /** Takes over a socket. `firstBytes` have already been read from it. */
  accept(visit: Visit, firstBytes: Buffer): void;
  /** Tells every client that the server is stopping, and rolls back their transactions. */
  close(): void;
}

/** Version 3 of the PostgreSQL protocol, spoken on behalf of the engine's connections. */
export function createPostgresFrontEnd(options: FrontEndOptions, encryption: Encryption): PostgresFrontEnd {
  const channels = new Set<MessageChannel>();
  const services = { ...options, ...encryption, cancelKeys: new CancelKeys() };

  const explain = (thrown: unknown): SqlError => {
    if (thrown instanceof SqlError) return thrown;
    options.log.error({ err: thrown }, 'internal error in a PostgreSQL connection');
    return new SqlError('XX000', 'internal error', { hint: "The server's log has the cause." });
  };

  return {
    accept(visit: Visit, firstBytes: Buffer): void {
      const { socket } = visit;
      const channel = new MessageChannel(visit, options.limits, explain);
      channels.add(channel);
      socket.once('close', () => channels.delete(channel));
      channel.open(new Handshake(channel, visit, withPeer(services, 'postgres', socket)), firstBytes);
    },
    close(): void {
      const reason = new SqlError('57P01', 'terminating connection because the server is stopping');
      for (const channel of channels) channel.close(reason);
    },
  };
}
