import { startGrid } from './grid.js';

export const ENDLESS = 'SELECT count(*) FROM generate_series(1, 100000000000)';

/** A grid with a table `parcels` of the rows (1, 'p1', 10) to (count, …). `ids()` gives the keys that it has now. */
export async function startWithParcels(t, count = 0, options = {}) {
  const grid = await startGrid(t, options);
  await grid.client.query('CREATE TABLE parcels (id INT PRIMARY KEY, label VARCHAR(5), grams INT CHECK (grams > 0))');
  await grid.client.query(`INSERT INTO parcels SELECT n, 'p' || n, n * 10 FROM generate_series(1, ${count}) AS s(n)`);
  const ids = async () => (await grid.client.query('SELECT id FROM parcels ORDER BY id')).rows.map(({ id }) => id);
  return Object.assign(grid, { ids });
}
