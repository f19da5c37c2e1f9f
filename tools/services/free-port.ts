import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:net';

export const LOOPBACK = '127.0.0.1';

/** Below the ports that the system hands out, so that another test is not given one whose server is restarting. */
const [FIRST_PORT, END_PORT] = [12_000, 32_768];
const MAX_ATTEMPTS = 100;

/** A loopback port that nothing listened on a moment ago. */
export async function freePort(): Promise<number> {
  for (let attempt = 1; ; attempt++) {
    const port = randomInt(FIRST_PORT, END_PORT);
    const probe = createServer().listen(port, LOOPBACK);
    try {
      await once(probe, 'listening');
    } catch (error) {
      if (attempt < MAX_ATTEMPTS) continue;
      throw error;
    }
    await once(probe.close(), 'close');
    return port;
  }
}
