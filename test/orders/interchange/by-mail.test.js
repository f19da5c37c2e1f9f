import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { receiveMessage } from 'gridd/orders';
import { eventually } from '../../support/eventually.js';
import { runGridd } from '../../support/grid.js';
import { openPartners } from '../../support/interchange.js';
import { startSmtpSink } from '../../support/orders/smtp-sink.js';

test('an order goes by SMTP, and the command receives the mail once, unless it was changed', async (t) => {
  const { grid, folder, settings, open } = await openPartners(t);
  const smtp = await startSmtpSink(t);
  const mailSettings = { url: smtp.url, from: 'shop@example.com' };
  const shop = await open('shop', { mail: 'orders@example.com' }, { mail: mailSettings });
  await shop.startMailer();
  const { order } = await shop.run('transmit', { order_id: 'M-1', items: [{ SKU: 'é', Quantity: 2 }] });
  assert.equal(order.text('_interchange_status'), 'queued');
  await eventually(() => assert.equal(smtp.mails.length, 1));
  const [{ text: mail, recipients }] = smtp.mails;
  assert.deepEqual(recipients, ['orders@example.com']);

  const changed = mail.replace(
    /(MESSAGE-----\r\n(?:.{64}\r\n){8})(.)/,
    (_, before, one) => before + (one === 'a' ? 'b' : 'a'),
  );
  assert.equal((await receiveMessage(await open('supplier'), changed)).refusal, 'unreadable');

  const site = join(folder, 'supplier.json');
  writeFileSync(site, JSON.stringify(settings('supplier')));
  const receive = () => runGridd(['interchange', 'receive', '--site', site, '--port', grid.port], { input: mail });
  const [first, second] = (await Promise.all([receive(), receive()])).sort((a, b) => a.status - b.status);
  assert.deepEqual(JSON.parse(first.stdout).items, [{ SKU: 'é', Quantity: 2 }]);
  assert.deepEqual([second.status, second.stdout], [1, '']);
  assert.match(second.stderr, /was received before/);
});
