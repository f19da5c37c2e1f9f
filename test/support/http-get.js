import { get as getPlain } from 'node:http';
import { get as getSecure } from 'node:https';
import { text } from 'node:stream/consumers';

/** Gives `{ status, headers, body }`. With `ca` it uses TLS. */
export function httpGet(port, path, { user, password, ca, headers } = {}) {
  const options = { host: '127.0.0.1', port, path, ca, headers, agent: false, auth: user && `${user}:${password}` };
  return new Promise((resolve, reject) => {
    (ca ? getSecure : getPlain)(options, async (response) =>
      resolve({ status: response.statusCode, headers: response.headers, body: await text(response) }),
    ).on('error', reject);
  });
}
