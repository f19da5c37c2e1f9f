import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { test } from 'node:test';
import { insertComponent, replaceComponent, TEMPLATES } from 'gridd/orders';
import { eventually } from '../support/eventually.js';
import { afterTest, GRIDD } from '../support/grid.js';
import { CARD, startShop, workedOrder } from '../support/orders/sample-shop.js';
import { startSmtpSink } from '../support/orders/smtp-sink.js';
import { rowsOf } from '../support/sql-checks.js';

test('mail over SMTP', async (t) => {
  const sink = await startSmtpSink(t, { password: 'p@ss' });
  const url = sink.url.replace('//', '//shop:p%40ss@');
  const components = [{ name: 'Fail', execute: () => 3 }];
  const { grid, shop } = await startShop(t, { site: { mail: { url, from: 'Shop <shop@example.com>' } }, components });
  const withReceipt = (config) =>
    replaceComponent(TEMPLATES.purchase, 'Accept', 2, { component: 'SendReceipt', config });
  const place = (to, pipeline = 'purchase', options) =>
    shop.run(pipeline, workedOrder({ ...CARD, bill_to_email: to }), options);
  const takeMails = async () => {
    await grid.client.query("CALL SYS.WAIT_FOR_SENDER_QUEUE_FLUSH('order_mail', true, 60)");
    return sink.mails.splice(0);
  };
  const takeRecipients = async () => (await takeMails()).flatMap(({ recipients }) => recipients);
  const errors = [];
  const start = async (t, options) => {
    const mailer = await shop.startMailer({ onError: (error) => errors.push(error.message), ...options });
    t.after(() => mailer.close());
    return mailer;
  };

  await t.test('a receipt goes to its cc and bcc, and shows neither the bcc nor the card', async (t) => {
    await start(t);
    const body = '{items}\n{_total_total} {_cc_number}.';
    await place(
      'ana@example.com',
      withReceipt({ cc: '"Sales, North" <sales@example.com>', bcc: ' a1@example.com; a2@example.com', body }),
    );
    const [{ text, ...envelope }, ...more] = await takeMails();
    const recipients = ['ana', 'sales', 'a1', 'a2'].map((name) => `${name}@example.com`);
    assert.deepEqual([envelope, more], [{ from: 'shop@example.com', recipients, user: 'shop' }, []]);
    assert.match(text, /^Cc: "Sales, North" <sales@example.com>/m);
    assert.match(text, /1 x Product name 16 \(016-001\): \$10.99\r\n\$21.90 \./);
    assert.doesNotMatch(text, /a1@|bcc|4111-/i);
  });

  await t.test('nothing goes out before the commit, or after a rollback', async (t) => {
    await start(t);
    await place('failed@example.com', insertComponent(TEMPLATES.purchase, 'Accept', { component: 'Fail', config: {} }));
    await place('trial@example.com', 'purchase', { trial: true });
    let early;
    await place('ana@example.com', 'purchase', {
      finish: async () => {
        early = await takeMails();
      },
    });
    assert.deepEqual([early, await takeRecipients()], [[], ['ana@example.com']]);
  });

  await t.test('mail waits while the server refuses the login', async (t) => {
    await place('ana@example.com');
    const refused = await start(t, { url: sink.url.replace('//', '//shop:wrong@') });
    await eventually(() => assert.match(errors.join(), /535/));
    await refused.close();
    await start(t);
    assert.deepEqual(await takeRecipients(), ['ana@example.com']);
  });

  await t.test('a mail that is refused or put off does not hold up the rest', async (t) => {
    const codes = { 'gone@example.com': 550, 'busy@example.com': 451 };
    sink.refuse = (address) => codes[address];
    for (const name of ['gone', 'busy', 'ana']) await place(`${name}@example.com`);
    await start(t);
    await eventually(() => assert.deepEqual(sink.mails[0].recipients, ['ana@example.com']));
    sink.refuse = () => undefined;
    await eventually(() => assert.equal(sink.mails.length, 2));
    assert.deepEqual(await takeRecipients(), ['ana@example.com', 'busy@example.com']);
    const failures = () =>
      rowsOf(
        grid.client,
        "SELECT mail_to FROM orders.mail JOIN orders.mail_failures USING (mail_id) WHERE reason LIKE '%550%'",
      );
    assert.deepEqual(await failures(), [['gone@example.com']]);

    await grid.client.query(
      'UPDATE orders.mail SET deferrals = deferrals + 1 WHERE mail_id IN (SELECT mail_id FROM orders.mail_failures)',
    );
    assert.deepEqual([await takeRecipients(), await failures()], [['gone@example.com'], []]);
  });

  await t.test('a mail that has been put off for a day is given up', async (t) => {
    sink.refuse = () => 451;
    await grid.client.query(
      `INSERT INTO orders.mail VALUES ('old', CURRENT_TIMESTAMP - INTERVAL '25' HOUR, '', 'a@example.com', '', '', 's', 'b', false, 0)`,
    );
    await start(t);
    assert.deepEqual(
      [await takeMails(), await rowsOf(grid.client, 'SELECT mail_id FROM orders.mail_failures')],
      [[], [['old']]],
    );
    sink.refuse = () => undefined;
  });

  await t.test('gridd orders mail sends until it is stopped', async (t) => {
    await place('ana@example.com');
    const args = ['orders', 'mail', '--port', grid.port, '--mail-from', 'desk@example.com'];
    const child = spawn(process.execPath, [GRIDD, ...args], {
      env: { GRIDD_SMTP: url },
      stdio: ['ignore', 'ignore', 'inherit'],
    });
    afterTest(t, () => child.kill('SIGKILL'));
    assert.deepEqual(
      (await takeMails()).map(({ from }) => from),
      ['desk@example.com'],
    );
    child.kill('SIGTERM');
    assert.deepEqual(await once(child, 'exit'), [0, null]);
  });
});
