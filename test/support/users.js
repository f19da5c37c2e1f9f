import { get as getPlain } from 'node:http';
import { get as getSecure } from 'node:https';
import { text } from 'node:stream/consumers';

export const loginOf = (user) => ({ user, password: `${user}'s open sesame` });
export const ADMIN = loginOf('admin');

export function createUserSql(name, more = '') {
  return `CREATE USER ${name} PASSWORD '${loginOf(name).password.replaceAll("'", "''")}' ${more}`;
}

/** Makes `admin`, whom the grid's client and its later connections then are, and the other users. */
export async function addUsers(grid, ...names) {
  await grid.client.query(createUserSql('admin', 'ADMIN'));
  grid.login = { ...grid.login, ...ADMIN };
  for (const name of names) await grid.client.query(createUserSql(name));
  return grid;
}

/** Gives `{ status, headers, body }`. With `ca` it uses TLS. */
export function httpGet(port, path, { user, password, ca, headers } = {}) {
  const options = { host: '127.0.0.1', port, path, ca, headers, agent: false, auth: user && `${user}:${password}` };
  return new Promise((resolve, reject) => {
    (ca ? getSecure : getPlain)(options, async (response) =>
      resolve({ status: response.statusCode, headers: response.headers, body: await text(response) }),
    ).on('error', reject);
  });
}
