// Names bind first. The parameters that are left fill the ? marks, whether they have a name or not.
import { Command, connect, Parameter } from 'gridd/client';

await using client = await connect(process.argv[2] ?? 'server=localhost:1527');
await new Command('CREATE TABLE lockers (number INT PRIMARY KEY, label VARCHAR(20))', client).executeNonQuery();

using insert = new Command('INSERT INTO lockers VALUES (:number, ?)', client);
await insert.prepare();
for (let number = 1; number <= 1000; number++) {
  insert.parameters.clear();
  insert.parameters.add(new Parameter({ name: 'label', type: 'varchar', value: `locker ${number}` }));
  insert.parameters.add(new Parameter({ name: 'number', type: 'int', value: number }));
  await insert.executeNonQuery();
}

const summary = await client.query(
  'SELECT count(*) AS lockers, sum(number) AS total, max(label) AS label FROM lockers',
);
console.log(summary.rows[0]);
await new Command('DROP TABLE lockers', client).executeNonQuery();
