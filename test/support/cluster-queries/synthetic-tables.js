// Synthetic tables with the same columns, placed in every way that a cluster allows.
import { seededRandom } from '../seeded-random.js';

const COLUMNS = 'id INT PRIMARY KEY, k INT, g BIGINT, s VARCHAR(8), c CHAR(4), d DECIMAL(9, 2), f DOUBLE PRECISION';

export const PLACEMENTS = {
  by_k: 'PARTITION BY COLUMN (k) BUCKETS 7 REDUNDANCY 1',
  with_k: 'PARTITION BY COLUMN (k) COLOCATE WITH (by_k) BUCKETS 7 REDUNDANCY 1',
  with_id: 'PARTITION BY PRIMARY KEY COLOCATE WITH (with_k) BUCKETS 7 REDUNDANCY 1',
  with_sum: 'PARTITION BY (k + 1) COLOCATE WITH (by_k) BUCKETS 7 REDUNDANCY 1',
  by_pair: 'PARTITION BY COLUMN (k, s) BUCKETS 11',
  by_char: 'PARTITION BY COLUMN (c) BUCKETS 5',
  by_text: 'PARTITION BY COLUMN (s) BUCKETS 5 EVICTION BY LRUCOUNT 5 EVICTACTION OVERFLOW',
  by_decimal: 'PARTITION BY COLUMN (d) BUCKETS 5',
  by_float: 'PARTITION BY COLUMN (f) BUCKETS 5',
  by_range: 'PARTITION BY RANGE (g) (VALUES BETWEEN 0 AND 2, VALUES BETWEEN 2 AND 5) BUCKETS 6',
  by_list: 'PARTITION BY LIST (k) (VALUES (1, 2), VALUES (3, NULL)) BUCKETS 6',
  copied: 'REPLICATE',
  idling: 'REPLICATE EXPIRE ENTRY WITH IDLETIME 100000 ACTION DESTROY',
};

/** Literals of each column, some of which are equal without being the same. The floats add up exactly. */
export const VALUES = {
  k: ['0', '1', '2', '3', '4', '5', '6', '-1'],
  g: ['0', '1', '2', '3', '4', '7', '9007199254740993'],
  s: ["'a'", "'a '", "'b'", "''", "'é'"],
  c: ["'a'", "'a  '", "'b'", "''", "'cd'"],
  d: ['0', '1', '1.5', '2.00', '3', '-0.25'],
  f: ['0', '1', '1.5', '2', '3', '-0.25'],
};

const ROW_COUNT = 24;

export function createSyntheticTables() {
  const random = seededRandom(7);
  const value = (column) => (random.chance(0.12) ? 'NULL' : random.pick(VALUES[column]));
  return Object.entries(PLACEMENTS).flatMap(([name, placement]) => {
    const rows = Array.from(
      { length: ROW_COUNT },
      (_, id) => `(${[id, ...Object.keys(VALUES).map(value)].join(', ')})`,
    );
    return [
      `CREATE TABLE ${name} (${COLUMNS}) ${placement}`,
      ...(random.chance(0.6) ? [`CREATE INDEX ON ${name} (k)`] : []),
      ...(random.chance(0.4) ? [`CREATE INDEX ON ${name} (g DESC, s)`] : []),
      `INSERT INTO ${name} VALUES ${rows.join(', ')}`,
    ];
  });
}
