// Raw values fill the ? marks in order.
import { Command, connect } from 'gridd/client';

await using client = await connect(process.argv[2] ?? 'server=localhost:1527');
await new Command('CREATE TABLE lockers (number INT PRIMARY KEY, label VARCHAR(20))', client).executeNonQuery();

using insert = new Command('INSERT INTO lockers (number, label) VALUES (?, ?)', client);
await insert.prepare();
for (let number = 1; number <= 1000; number++) {
  insert.parameters.clear();
  insert.parameters.add(number, `locker ${number}`);
  await insert.executeNonQuery();
}

const summary = await client.query(
  'SELECT count(*) AS lockers, sum(number) AS total, max(label) AS label FROM lockers',
);
console.log(summary.rows[0]);
await new Command('DROP TABLE lockers', client).executeNonQuery();
