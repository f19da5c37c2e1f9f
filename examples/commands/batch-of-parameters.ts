// One statement runs with many sets of values, in one round trip.
import { Command, connect } from 'gridd/client';

await using client = await connect(process.argv[2] ?? 'server=localhost:1527');
await new Command('CREATE TABLE lockers (number INT PRIMARY KEY, label VARCHAR(20))', client).executeNonQuery();

using insert = new Command('INSERT INTO lockers VALUES (?, ?)', client);
await insert.prepare();
for (let number = 1; number <= 1000; number++) {
  insert.parameters.add(number, `locker ${number}`);
  insert.addBatch();
}
const counts: number[] = await insert.executeBatch();
console.log(`${counts.filter((count) => count === 1).length} entries wrote one row each`);

const summary = await client.query(
  'SELECT count(*) AS lockers, sum(number) AS total, max(label) AS label FROM lockers',
);
console.log(summary.rows[0]);
await new Command('DROP TABLE lockers', client).executeNonQuery();
