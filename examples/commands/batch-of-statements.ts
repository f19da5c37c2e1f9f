// Many statements run in one round trip. Values from users belong in parameters, never in such text.
import { Command, connect } from 'gridd/client';

await using client = await connect(process.argv[2] ?? 'server=localhost:1527');
await new Command('CREATE TABLE lockers (number INT PRIMARY KEY, label VARCHAR(20))', client).executeNonQuery();

using script = client.createCommand();
for (let number = 1; number <= 1000; number++) {
  script.addBatch(`INSERT INTO lockers VALUES (${number}, 'locker ${number}')`);
}
const counts: number[] = await script.executeBatch();
console.log(`${counts.filter((count) => count === 1).length} entries wrote one row each`);

const summary = await client.query(
  'SELECT count(*) AS lockers, sum(number) AS total, max(label) AS label FROM lockers',
);
console.log(summary.rows[0]);
await new Command('DROP TABLE lockers', client).executeNonQuery();
