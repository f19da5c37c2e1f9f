import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { afterTest } from './grid.js';

/**
 * A loopback port that passes bytes to and from `port`, and can fail as a network does. `cut()` breaks every
 * connection. While `dropsReplies` is set, the server's bytes are lost; while `isDown` is, connections are reset.
 * `roundTrips` counts the times that a client has spoken after hearing from the server.
 */
export async function startRelay(t, port) {
  const sockets = new Set();
  const relay = {
    dropsReplies: false,
    isDown: false,
    connectionCount: 0,
    roundTrips: 0,
    cut() {
      for (const socket of sockets) socket.destroy();
      relay.dropsReplies = false;
    },
  };
  const listener = createServer({ noDelay: true }, (near) => {
    if (relay.isDown) return near.resetAndDestroy();
    relay.connectionCount++;
    const far = connect({ port, host: '127.0.0.1', noDelay: true });
    let hasHeard = true;
    near.on('data', (bytes) => {
      if (hasHeard) relay.roundTrips++;
      hasHeard = false;
      far.write(bytes);
    });
    far.on('data', (bytes) => {
      hasHeard = true;
      if (!relay.dropsReplies) near.write(bytes);
    });
    for (const [socket, other] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(socket);
      socket.on('error', () => {}).on('close', () => [sockets.delete(socket), other.end()]);
    }
  });
  await once(listener.listen(0, '127.0.0.1'), 'listening');
  afterTest(t, () => [relay.cut(), listener.close()]);
  relay.port = listener.address().port;
  return relay;
}
