// Parameters find their places by name, whatever their order, and can be given new values.
import { Command, connect } from 'gridd/client';

await using client = await connect(process.argv[2] ?? 'server=localhost:1527');
await new Command('CREATE TABLE lockers (number INT PRIMARY KEY, label VARCHAR(20))', client).executeNonQuery();

using insert = client.createCommand('INSERT INTO lockers VALUES (:number, :label)');
await insert.prepare();
const label = insert.createParameter('label', 'varchar');
const number = insert.createParameter('number', 'int');
insert.parameters.add(label, number);
for (let next = 1; next <= 1000; next++) {
  number.value = next;
  label.value = `locker ${next}`;
  await insert.executeNonQuery();
}

const summary = await client.query(
  'SELECT count(*) AS lockers, sum(number) AS total, max(label) AS label FROM lockers',
);
console.log(summary.rows[0]);
await new Command('DROP TABLE lockers', client).executeNonQuery();
