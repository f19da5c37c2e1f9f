// A named, prepared command with a time limit and one typed parameter, read through a reader that scrolls.
import { Command, connect, Parameter } from 'gridd/client';

await using client = await connect(process.argv[2] ?? 'server=localhost:1527', { isolation: 'read committed' });
await client.query('CREATE TABLE beekeepers (id INT PRIMARY KEY, village VARCHAR(30), hives INT)');
await client.query("INSERT INTO beekeepers VALUES (1, 'Orle', 12), (2, 'Vesny', 4), (3, 'Vesny', 9)");

using command = new Command();
command.name = 'beekeepers of a village';
command.text = 'SELECT * FROM beekeepers WHERE village = ? ORDER BY id';
command.type = 'text';
command.timeoutMs = 10_000;
command.readerType = 'scrollInsensitive';
command.connection = client;
command.parameters.add(new Parameter({ name: 'village', type: 'varchar', size: 5, direction: 'in', value: 'Vesny' }));
await command.prepare();

using reader = await command.executeReader();
await reader.last();
console.log(`last: ${reader.getNumber('hives')} hives`);
await reader.first();
console.log(`first: ${reader.getNumber('hives')} hives in ${reader.getString('village')}`);

await client.query('DROP TABLE beekeepers');
