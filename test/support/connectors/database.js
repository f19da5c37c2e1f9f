import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import pg from 'pg';
import { afterTest } from '../grid.js';

/** Runs SQL on a connection of its own, so that restarts do not matter, and gives the rows as arrays of text. */
export async function inDatabase({ host, port, user, database }, text) {
  const client = new pg.Client({ host, port, user, database, types: { getTypeParser: () => String } });
  await client.connect();
  try {
    return (await client.query({ text, rowMode: 'array' })).rows;
  } finally {
    await client.end();
  }
}

/** A way to PostgreSQL that, after `loseNextCommit()`, cuts the connection in place of the answer to one COMMIT. */
export async function startLossyLink(t, { host, port }) {
  const sockets = new Set();
  let isArmed = false;
  const server = createServer((near) => {
    const far = connect(port, host);
    for (const [socket, other] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(socket);
      socket.on('error', () => {}).on('close', () => other.destroy());
    }
    near.pipe(far);
    far.on('data', (bytes) => {
      if (!isArmed || !bytes.includes('COMMIT\0')) return void near.write(bytes);
      isArmed = false;
      link.lostCount++;
      far.destroy();
    });
  }).listen(0, host);
  await once(server, 'listening');
  afterTest(t, () => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  const link = {
    url: `postgresql://postgres@${host}:${server.address().port}/postgres`,
    lostCount: 0,
    loseNextCommit() {
      isArmed = true;
    },
  };
  return link;
}
