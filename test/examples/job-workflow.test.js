import assert from 'node:assert/strict';
import { test } from 'node:test';
import { openWorkflow, submit } from '../../examples/job-workflow/workflow.mjs';
import { afterTest, startGrid } from '../support/grid.js';
import { rowsOf } from '../support/sql-checks.js';

const JOB = { action: 'forward', title: "Chef d'équipe", department: 'Stores', description: 'Leads the night shift.' };

test('the job workflow', async (t) => {
  const { client, port } = await startGrid(t);
  const system = await openWorkflow(client, { port });
  afterTest(t, () => system.close());
  const rows = (sql) => rowsOf(client, sql);
  const send = (form) => submit(system, form, 'http://127.0.0.1');
  /** What the owner's link holds. */
  const link = async () => (await client.query('SELECT request_id, access_key FROM jobs.workflow')).rows[0];
  const everything = () =>
    Promise.all(
      ['jobs.requests', 'jobs.workflow', 'jobs.track', 'orders.mail'].map((table) => rows(`SELECT * FROM ${table}`)),
    );

  await t.test('a form with mistakes gets all of them back, and nothing is stored', async () => {
    const { problems } = await send({ action: 'forward', title: ' ', department: 'Stores', email: 'nobody' });
    assert.deepEqual(
      problems.map((problem) => problem.slice(0, 12)),
      ['Give the job', 'Describe the', 'Give your ma'],
    );
    assert.deepEqual(await everything(), [[], [], [], []]);
  });

  await t.test('a request is stored, and two clicks move it once', async () => {
    const { message } = await send({ ...JOB, email: 'manager@example.com' });
    assert.equal(message, "Request 1, Chef d'équipe, has gone to the HR manager.");
    const back = { ...(await link()), action: 'back' };
    assert.match((await send(back)).problems[0], /^Say in the note/);
    const answers = await Promise.all([1, 2].map(() => send({ ...back, note: 'Which site?' })));
    assert.deepEqual(answers.map(({ message, problems }) => message || problems[0]).sort(), [
      "Request 1, Chef d'équipe, has gone back to the hiring manager.",
      'This link is no longer valid: the request has moved on.',
    ]);
  });

  await t.test('a failure in a late stage undoes the earlier ones, mail too', async () => {
    const before = await everything();
    await client.query('ALTER TABLE jobs.track RENAME TO away');
    const { problems } = await send({ ...JOB, ...(await link()), title: 'Changed' });
    assert.match(problems[0], /scripts\/track.js, line \d+: .*does not exist/);
    await client.query('ALTER TABLE jobs.away RENAME TO track');
    assert.deepEqual(await everything(), before);
  });

  await t.test('each owner is mailed in turn, until the web manager posts it', async () => {
    for (let step = 1; step < 4; step++) assert.deepEqual((await send({ ...JOB, ...(await link()) })).problems, []);
    assert.match((await send({ ...JOB, ...(await link()) })).problems[0], /^Choose a layout/);
    const posting = { ...JOB, layout: 'full', place: 'both' };
    assert.match((await send({ ...posting, ...(await link()) })).message, /has been posted/);
    assert.match((await send({ ...posting, ...(await link()) })).problems[0], /no longer valid/);
    assert.equal(
      (await rows('SELECT from_step, to_step FROM jobs.track ORDER BY entry')).join(' '),
      '1,2 2,1 1,2 2,3 3,4 4,5',
    );
    const recipients = await rows("SELECT split_part(mail_to, '@', 1) FROM orders.mail ORDER BY queued_at");
    assert.equal(recipients.join(' '), 'hr manager hr recruiting web manager');
  });
});
