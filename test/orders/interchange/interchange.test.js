import assert from 'node:assert/strict';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { receiveMessage, serveOrders, TEMPLATES } from 'gridd/orders';
import { docBlocks } from '../../support/doc-blocks.js';
import { eventually } from '../../support/eventually.js';
import { afterTest, runGridd } from '../../support/grid.js';
import { openPartners, withStages } from '../../support/interchange.js';
import { startSmtpSink } from '../../support/orders/smtp-sink.js';
import { rowsOf } from '../../support/sql-checks.js';

const SHARED = {
  note: ' <b>"Tom" & \'Jerry\'</b> &amp; ]]>\r\n\té𝄞 ',
  zip: '00123',
  empty: '',
  nothing: null,
  'gift wrap\n': true,
  constructor: { entry: {}, list: [[], [1.5], ['a']] },
  items: [{ SKU: '016-001', Quantity: 1, _tax_total: 91 }],
  _total_total: 2190,
};
const PRIVATE = { _cc_number: '4111-1111-1111-1111', cc_cvv: '737', _shopper_email: 'buyer@example.com' };
const use = (component, config = {}) => [{ component, config }];

test('interchange', async (t) => {
  const { grid, folder, settings, open } = await openPartners(t);
  let supplier;
  let server;
  let url;
  const startSupplier = async () => {
    supplier = await open('supplier');
    server = await serveOrders(supplier);
    url = `${server.url}/interchange`;
  };
  await startSupplier();
  afterTest(t, () => server.close());
  const shop = await open('shop', { url });
  const rows = (sql, values) => rowsOf(grid.client, sql, values);
  const audit = (order) =>
    rows('SELECT direction, partner, status FROM orders.interchange_audit WHERE message_id = ? ORDER BY 1, 3', [
      order.text('_interchange_id'),
    ]);
  /** The message that `transmit` would send. */
  const seal = async (order, changes = {}, { from = shop, ...options } = {}) => {
    const result = await from.run(withStages('transmit', { Audit: [], Transport: [], ...changes }), order, options);
    assert.deepEqual(result.errors, []);
    return result.order.text('_working_data');
  };
  const sealText = (text, type) => seal({ _working_data: text, _interchange_content_type: type }, { Map: [] });
  const post = async (body) => {
    const response = await fetch(url, { method: 'POST', body });
    return [response.status, (await response.json()).refused];
  };
  const valuesOf = ({ order }) =>
    Object.fromEntries(Object.entries(order.toJSON()).filter(([key]) => !/^_(interchange|working)|_Errors$/.test(key)));

  await t.test('the stock pipelines pass the check, and the private keys are kept private', async () => {
    for (const name of ['transmit', 'receive']) assert.deepEqual(await shop.check(TEMPLATES[name]), []);
    assert.equal(statSync(join(folder, 'shop.private.json')).mode & 0o077, 0);
    const again = await runGridd(['interchange', 'keys', join(folder, 'shop')]);
    assert.deepEqual([again.status, /exists already/.test(again.stderr)], [1, true]);
  });

  await t.test('an order arrives as it was, in XML or JSON, without card data or private keys', async () => {
    for (const format of ['XML', 'JSON']) {
      const order = { ...SHARED, ...PRIVATE, copied: 'card 4111111111111111' };
      const message = await seal(order, { Map: use('MakeDocument', { format }) });
      assert.doesNotMatch(
        message
          .split('.')
          .map((part) => Buffer.from(part, 'base64url'))
          .join(),
        /016-001/,
      );
      const receipt = await receiveMessage(supplier, message);
      assert.deepEqual(valuesOf(receipt), { ...SHARED, copied: 'card [hidden]' });
      assert.equal(receipt.order.text('_interchange_partner'), 'shop');
      assert.doesNotMatch(receipt.order.text('_interchange_document'), /cc_/);
    }
  });

  await t.test('over HTTP, both sides audit it, and sending it again makes no second order', async () => {
    const { order, level } = await shop.run('transmit', { order_id: 'A-1', ...SHARED });
    assert.deepEqual([level, order.text('_interchange_status')], [1, 'delivered']);
    await shop.run('transmit', { order_id: 'A-1', ...SHARED });
    assert.deepEqual(await audit(order), [
      ['in', 'shop', 'received'],
      ['out', 'supplier', 'delivered'],
      ['out', 'supplier', 'delivered before'],
    ]);
    const trial = await shop.run('transmit', SHARED, { trial: true });
    assert.deepEqual([trial.order.text('_interchange_status'), await audit(trial.order)], ['not sent', []]);
  });

  await t.test(
    'a tampered message is refused, wherever it was changed, and the true one still goes through',
    async () => {
      const flips = (message) => {
        const ends = [...message.matchAll(/\.|$/g)].map(({ index }) => index - 1);
        const alphabet = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_';
        const flip = (at) => message.slice(0, at) + alphabet[alphabet.indexOf(message[at]) ^ 1] + message.slice(at + 1);
        return ends.flatMap((end) => [flip(end), flip(end - 10)]);
      };
      const message = await seal(SHARED);
      for (const changed of [...flips(message), message.slice(0, -4), '', '{}']) {
        assert.deepEqual(await post(changed), [400, 'unreadable']);
      }
      // Anyone who has the public key can encrypt, so the signature must hold by itself.
      const signed = await seal(SHARED, { Encrypt: [] });
      const [, payload] = signed.split('.');
      const cheaper = Buffer.from(Buffer.from(payload, 'base64url').toString().replace('2190', '1')).toString(
        'base64url',
      );
      const unsigned = Buffer.from('{"alg":"none","typ":"gridd-interchange","kid":"shop"}').toString('base64url');
      for (const changed of [...flips(signed), signed.replace(payload, cheaper), `${unsigned}.${payload}.`]) {
        const order = { _working_data: changed, _interchange_partner: 'supplier' };
        assert.deepEqual(await post(await seal(order, { Map: [], Header: [], Sign: [] })), [403, 'untrusted']);
      }
      assert.deepEqual(await rows("SELECT count(*) FROM orders.interchange_refusals WHERE refusal = 'untrusted'"), [
        [8],
      ]);
      assert.deepEqual(await post(message), [200, undefined]);
    },
  );

  await t.test('so is one that is unsigned, forged, for another site, out of date or too large', async () => {
    assert.deepEqual(await post(await seal(SHARED, { Sign: [] })), [403, 'untrusted']);
    const { interchange } = settings('shop');
    const forger = await open('shop', {}, { interchange: { ...interchange, keys: 'supplier.private.json' } });
    assert.deepEqual(await post(await seal(SHARED, {}, { from: forger })), [403, 'untrusted']);
    const partners = { other: { keys: 'supplier.public.json' } };
    const mistaken = await open('shop', {}, { interchange: { ...interchange, partners } });
    assert.deepEqual(await post(await seal(SHARED, {}, { from: mistaken })), [403, 'misaddressed']);
    for (const hours of [-7 * 24 - 1, 1]) {
      const now = new Date(Date.now() + hours * 3_600_000);
      assert.deepEqual(await post(await seal(SHARED, {}, { now })), [403, 'expired']);
    }
    assert.deepEqual(await post('a'.repeat(4_000_001)), [413, 'too large']);
  });

  await t.test("reads a partner's own XML, but no document type, and no keys of the pipeline", async () => {
    const read = async (xml) => receiveMessage(supplier, await sealText(xml, 'application/xml'));
    assert.deepEqual(valuesOf(await read(docBlocks('docs/interchange.md', 'xml')[0])), {
      order_id: 'A-1',
      items: [{ SKU: '016-001', Quantity: 1 }],
      'gift wrap': true,
      _total_total: 2190,
    });
    const foreign = await read(`<po id="7"><!-- c --><line>a&#xE9;</line><line><![CDATA[<&amp;>]]></line>
      <_interchange_partner>other</_interchange_partner><_cc_number>4111111111111111</_cc_number></po>`);
    assert.deepEqual(valuesOf(foreign), { id: '7', line: ['aé', '<&amp;>'] });
    assert.deepEqual([foreign.order.text('_interchange_partner'), foreign.order.has('_cc_number')], ['shop', false]);
    assert.deepEqual(await rows("SELECT 1 FROM orders.interchange_audit WHERE document LIKE '%41111111%'"), []);
    for (const xml of ['<!DOCTYPE a [<!ENTITY b "c">]><a><b>&b;</b></a>', '<a><b></a>', '<a><b>&c;</b></a>', 'text']) {
      assert.equal((await read(xml)).refusal, 'unreadable', xml);
    }
  });

  await t.test("a partner's card values without the underscore reach neither the order nor the audit", async () => {
    const xml = (text) => ['application/xml', text];
    const json = (text) => ['application/json', text];
    const documents = [
      xml(
        (number, code) =>
          `<po><cc_name>Al</cc_name><cc_number>${number}</cc_number><CC_CVC type="text">${code}</CC_CVC></po>`,
      ),
      xml((number, code) => `<po note="a > b" cc_number="${number}" cc_name="Al"><line CC_CVV = '${code}'/></po>`),
      xml(
        (number, code) =>
          `<po><cc_number><![CDATA[${number}]]></cc_number><cc_cvv><!--${code}-->${code}</cc_cvv><cc_name>Al</cc_name></po>`,
      ),
      xml(
        (number, code) =>
          `<po><cc_number value="${number}"/><entry key="cc_cvv">${code}</entry><cc_name>Al</cc_name></po>`,
      ),
      xml(
        (number, code) =>
          `<po><cc_number> <a>${number}</a> </cc_number><p:cc_cvv>${code}</p:cc_cvv><cc_name>Al</cc_name></po>`,
      ),
      xml(
        (number, code) =>
          `<po><a><![CDATA[<cc_number>${number}</cc_number>{"cc_cvv":"${code}"}]]></a><cc_name>Al</cc_name></po>`,
      ),
      json((number, code) => `{"cc_name":"Al","cc_number":"${number}","cc_cvv":"${code}"}`),
      json((number, code) => `{"a":"\\"","cc_number":{"a":["${number}"]},"cc\\u005fcvv" : "${code}","cc_name":"Al"}`),
    ];
    for (const [type, document] of documents) {
      const { order } = await receiveMessage(supplier, await sealText(document('5555555555554444', '737'), type));
      const cardKeys = order.keys().filter((key) => /^cc_/i.test(key));
      assert.deepEqual(cardKeys, ['cc_name']);
      const sql = 'SELECT document FROM orders.interchange_audit WHERE message_id = ?';
      assert.deepEqual(await rows(sql, [order.text('_interchange_id')]), [[document('[hidden]', '[hidden]')]]);
    }
  });

  await t.test('a message that the application fails on is audited by its sender, and may come again', async () => {
    const script = 'function MSCSExecute() { throw new Error("closed today") }';
    await supplier.pipelines.save('receive', withStages('receive', { Application: use('Scriptor', { script }) }));
    const { errors, order } = await shop.run('transmit', { order_id: 'A-2' });
    assert.deepEqual(errors, ['SendMessage: supplier answered 422 (failed)']);
    assert.deepEqual(await audit(order), [['out', 'supplier', 'failed']]);
    await supplier.pipelines.save('receive', TEMPLATES.receive);
    assert.equal((await shop.run('transmit', { order_id: 'A-2' })).order.text('_interchange_status'), 'delivered');
  });

  await t.test('by SMTP, the command receives the mail once, unless it was changed', async (t) => {
    const smtp = await startSmtpSink(t);
    const mailSettings = { url: smtp.url, from: 'shop@example.com' };
    const mailing = await open('shop', { mail: 'orders@example.com' }, { mail: mailSettings });
    const mailer = await mailing.startMailer();
    const { order } = await mailing.run('transmit', { order_id: 'M-1', items: [{ SKU: 'é', Quantity: 2 }] });
    assert.equal(order.text('_interchange_status'), 'queued');
    await eventually(() => assert.equal(smtp.mails.length, 1));
    await mailer.close();
    const [{ text: mail, recipients }] = smtp.mails;
    assert.deepEqual(recipients, ['orders@example.com']);

    const changed = mail.replace(
      /(MESSAGE-----\r\n(?:.{64}\r\n){8})(.)/,
      (_, before, one) => before + (one === 'a' ? 'b' : 'a'),
    );
    assert.equal((await receiveMessage(supplier, changed)).refusal, 'unreadable');

    const site = join(folder, 'supplier.json');
    writeFileSync(site, JSON.stringify(settings('supplier')));
    const receive = () => runGridd(['interchange', 'receive', '--site', site, '--port', grid.port], { input: mail });
    assert.deepEqual(JSON.parse((await receive()).stdout).items, [{ SKU: 'é', Quantity: 2 }]);
    const again = await receive();
    assert.deepEqual([again.status, again.stdout, /was received before/.test(again.stderr)], [1, '', true]);
  });

  await t.test('settings that cannot work are named', async () => {
    writeFileSync(join(folder, 'empty.json'), '{"keys": []}');
    const problem = async (changes, order = {}) =>
      (await (await open('shop', changes)).run('transmit', order)).errors[0];
    assert.match(await problem({}), /supplier needs the setting url or mail/);
    assert.match(await problem({ keys: 'empty.json' }), /empty.json has no public key whose use is enc/);
    assert.match(await problem({}, { _interchange_partner: 'nobody' }), /there is no partner nobody/);
    assert.match(await problem({}, { note: '\0' }), /"note" has a character that XML cannot hold/);
  });

  await t.test('keys can be replaced without a gap', async () => {
    const [older, newer] = ['shop', 'supplier'].map(
      (name) => JSON.parse(readFileSync(join(folder, `${name}.public.json`))).keys,
    );
    writeFileSync(join(folder, 'both.json'), JSON.stringify({ keys: [...newer, ...older] }));
    assert.equal((await receiveMessage(await open('supplier', { keys: 'both.json' }), await seal(SHARED))).level, 1);
  });

  await t.test('a replayed message is refused, when copies come together and after a restart', async () => {
    const message = await seal(SHARED);
    const answers = await Promise.all(Array.from({ length: 8 }, () => post(message)));
    assert.deepEqual(answers.map(([status]) => status).sort(), [200, ...Array(7).fill(409)]);
    await server.close();
    await grid.restart();
    await startSupplier();
    assert.deepEqual(await post(message), [409, 'replayed']);
  });
});
