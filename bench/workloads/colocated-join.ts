import { type SqlSystem, withSessions } from '../systems/sql-system.js';
import type { Contender } from '../timing/compare.js';
import { groupTotals, repeatedQuery } from './repeated-query.js';
import type { Workload } from './workload.js';

const ORDERS_PER_CUSTOMER = 10;
const REGIONS = 50;
/** A prime, so that neighbouring orders belong to customers who are far apart. */
const CUSTOMER_STRIDE = 7919;
const SALES_BY_REGION = `
  SELECT c.region, COUNT(*), SUM(o.amount) FROM orders o JOIN customers c ON c.id = o.customer_id
  WHERE o.amount >= $1 GROUP BY c.region ORDER BY c.region`;

/** The tables are only read, so neither system keeps them durably. */
function load(system: SqlSystem, orders: number, customers: number): Promise<void> {
  const [create, customerClauses, orderClauses] =
    system.name === 'gridd'
      ? ['CREATE TABLE', 'PARTITION BY PRIMARY KEY', 'PARTITION BY COLUMN (customer_id) COLOCATE WITH (customers)']
      : ['CREATE UNLOGGED TABLE', '', ''];
  return withSessions(system, 1, async ([session]) => {
    for (const sql of [
      `${create} customers (id INTEGER PRIMARY KEY, region INTEGER, name VARCHAR(30)) ${customerClauses}`,
      `${create} orders (id INTEGER PRIMARY KEY, customer_id INTEGER, amount INTEGER) ${orderClauses}`,
      `INSERT INTO customers SELECT n, n % ${REGIONS}, 'customer ' || n FROM generate_series(0, ${customers - 1}) AS n`,
      `INSERT INTO orders SELECT n, CAST(n AS BIGINT) * ${CUSTOMER_STRIDE} % ${customers}, n % 997
       FROM generate_series(0, ${orders - 1}) AS n`,
    ]) {
      await session.query(sql);
    }
    await session.settle('customers');
    await session.settle('orders');
  });
}

/** Joins every order to its customer, then gives a count and a sum for each region. */
export const colocatedJoin: Workload = {
  name: 'colocated-join',
  title: 'Colocated join and group',
  unit: 'queries',
  targets: { PostgreSQL: 5 },
  async setUp(servers, rows): Promise<Contender[]> {
    const customers = Math.ceil(rows / ORDERS_PER_CUSTOMER);
    const systems = await servers.sqlSystems();
    await Promise.all(systems.map((system) => load(system, rows, customers)));
    const answers = [0, 1].map((least) =>
      groupTotals(rows, (id) =>
        id % 997 >= least ? [((id * CUSTOMER_STRIDE) % customers) % REGIONS, id % 997] : null,
      ),
    );
    return Promise.all(systems.map((system) => repeatedQuery(system, SALES_BY_REGION, answers)));
  },
};
