import assert from 'node:assert/strict';
import { test } from 'node:test';
import { startCluster } from '../../support/cluster.js';
import { eventually } from '../../support/eventually.js';
import { connectPg } from '../../support/postgres/pg-client.js';

test('a member that is not serving does not say that something is missing', async (t) => {
  const { etcd, members } = await startCluster(t, { members: 1, args: ['--member-timeout=2000'] });
  const [member] = members;
  const { client } = member;
  const [mysql, postgres] = [await member.connect({ dialect: 'mysql' }), await connectPg(t, member.port)];
  const prepared = { name: 'prepared', text: 'SELECT id FROM gone' };
  await client.query('CREATE TABLE gone (id INT PRIMARY KEY)');
  await postgres.query(prepared);
  const adapter = client.createCommand('SELECT id FROM gone').createDataAdapter();
  const rowSet = await adapter.fill();
  rowSet.add({ id: 1 });
  await client.query('DROP TABLE gone');

  const ways = {
    statement: () => client.query('SELECT id FROM gone'),
    prepare: () => client.query('SELECT id FROM gone WHERE id = ?', [1]),
    bind: () => postgres.query(prepared),
    outline: () => adapter.update(rowSet),
    translation: () => mysql.query('USE nowhere', [1]),
  };
  const codes = async () => {
    const found = {};
    for (const [way, ask] of Object.entries(ways)) found[way] = await ask().catch(({ code }) => code);
    return found;
  };
  const all = (code) => Object.fromEntries(Object.keys(ways).map((way) => [way, code]));
  assert.deepEqual(await codes(), { ...all('42P01'), translation: '3F000' });

  etcd.nodes[0].signal('SIGSTOP');
  await eventually(() => assert.rejects(ways.statement(), { code: '57P03' }));
  assert.deepEqual(await codes(), all('57P03'));
  await assert.rejects(client.query('SELEC 1'), { code: '42601' });
});
