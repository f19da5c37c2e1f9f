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
