// Runs the scripts that are printed in two articles on Commerce Server's Scriptor, as they stand there.
import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { openScriptSystem, scriptPipeline, vb } from '../support/scriptor.js';

const REFERENCE = fileURLToPath(new URL('../../../shared/reference', import.meta.url));
const SITE = {
  messages: { USA: { product_name_1: 'special', val_noccnumber: 'no card' }, ger: { bask_Germany: 'nein' } },
  queries: { product_listing: 'SELECT 1' },
};

function article(prefix) {
  assert.ok(existsSync(REFERENCE), `the articles must be in ${REFERENCE}`);
  return readFileSync(
    join(
      REFERENCE,
      readdirSync(REFERENCE).find((name) => name.startsWith(prefix)),
    ),
    'utf8',
  );
}

/** Each function, with the subs that follow it. */
function scriptsIn(text) {
  return text.match(/^ *function \w+\(.*?^ *end function(?:(?:\s|'_+)*sub \w+\(.*?end sub)*/gims);
}

/** From the start of the line that has `first`, to the end of the next that has `last`. */
function excerpt(text, first, last) {
  const start = text.lastIndexOf('\n', text.indexOf(first));
  return text.slice(start, text.indexOf('\n', text.indexOf(last, start)));
}

test('the scripts of the articles', async (t) => {
  const { system, client } = await openScriptSystem(t, SITE);
  const [scriptor, workflow] = [article('002_'), article('003_')];
  const scripts = scriptsIn(scriptor);
  const [skeleton, pipeContext, configMail, namedQuery, message, blindCopies, cardTable, embargo, tiers, rates] =
    scripts;
  const run = async (settings, order = {}, level = 1) => {
    const result = await system.run(scriptPipeline(settings), order);
    assert.equal(result.level, level, result.errors.join());
    return result.order;
  };
  const takeMail = async () => (await client.query('DELETE FROM orders.mail RETURNING *')).rows;

  await t.test('the skeletons and a named query', async () => {
    assert.equal(scripts.length, 10);
    for (const script of [skeleton, namedQuery, scriptsIn(workflow)[0]]) await run(script);
  });

  await t.test('mail', async () => {
    await run(configMail);
    assert.deepEqual(await takeMail(), []);
    await run({ script: configMail, config: 'toemail=buyer@example.com' });
    assert.match((await takeMail())[0].subject, /to buyer@example.com$/);
    await run(blindCopies);
    const [copied] = await takeMail();
    assert.deepEqual(
      [copied.mail_cc, copied.mail_bcc].map((list) => list.split(',').length),
      [1, 2],
    );
    await run(vb('SendMail "to@example.com", "", "from@example.com", "", "Subject", "Body"', scriptsIn(workflow)[1]));
    const [{ mail_to, mail_from, subject, body }] = await takeMail();
    assert.deepEqual([mail_to, mail_from, subject, body], ['to@example.com', 'from@example.com', 'Subject', 'Body']);
  });

  await t.test('a message for a product', async () => {
    const items = ['other', 'product name 1', 'product name 1'].map((Name) => ({ Name }));
    assert.deepEqual([...(await run(message, { items, _MessageDict: [] })).get('_MessageDict')], ['special']);
    assert.equal((await run(message, { items })).has('_MessageDict'), false);
  });

  await t.test("an insert through ADO, which does not get to store the card's number", async () => {
    const columns = 'order_id TEXT, shopper_id TEXT, cc_name TEXT, cc_type TEXT, cc_number TEXT';
    await client.query(`CREATE TABLE vc30_CCInfo (${columns}, cc_expmonth INT, cc_expyear INT)`);
    const card = {
      cc_name: 'A',
      cc_type: 'Visa',
      _cc_number: '4111-1111-1111-1111',
      _cc_expmonth: 9,
      _cc_expyear: 2040,
    };
    await run(cardTable, { order_id: 'o', shopper_id: 's', ...card });
    const { rows } = await client.query('SELECT * FROM vc30_CCInfo', [], { rowMode: 'array' });
    assert.deepEqual(rows, [['o', 's', 'A', 'Visa', '[hidden]', 9, 2040]]);
  });

  await t.test('the embargo fails on its misprint of `context`, as in VBScript, and works without it', async () => {
    await run(embargo, { ship_to_country: 'USA' });
    await run(embargo, {});
    const failed = await run(embargo, { ship_to_country: 'Germany' }, 3);
    assert.deepEqual(failed.errors, ['Scriptor: line 9: Object required: content is Empty']);
    const corrected = embargo.replace('content.', 'context.');
    assert.deepEqual((await run(corrected, { ship_to_country: 'Germany' }, 2)).errors, ['nein']);
  });

  await t.test('shipping by tiers', async () => {
    const shipping = async (settings, _oadjust_subtotal) =>
      (await run(settings, { _oadjust_subtotal })).get('_shipping_total');
    const config = 'LessThanTen=.05\nTenToHundred=.07\nOther=.1';
    for (const [subtotal, expected] of [
      [1000, 50],
      [1099, 77],
      [10_000, 700],
      [20_000, 2000],
    ]) {
      assert.equal(await shipping(tiers, subtotal), expected);
      assert.equal(await shipping({ script: rates, config }, subtotal), expected);
    }
    assert.equal(await shipping({ script: rates, config: 'TenToHundred=free' }, 1099), 0);
  });

  await t.test('the fragments, inside a function', async () => {
    const response = excerpt(workflow, 'msg= msg &', 'OrderForm.ResponseMessage');
    const answered = await run(vb(`Set OrderForm = order : ResponseJobID = 7 : ResponsePassword = "x"${response}`));
    assert.match(answered.get('ResponseMessage'), /<b>7<\/b>.*\nis <b>x<\/b>.*RequestID=7>/s);
    const lookUp = excerpt(scriptor, 'TempMessage=context', '"USA"');
    assert.equal((await run(vb(`${lookUp}\norder.text = TempMessage`))).get('text'), 'no card');
    const globals = `Set MSCSMessageManager = context.MessageManager : Set MSCSDataFunctions = context.DataFunctions
      Set MSCSQueryMap = context.QueryMap : Set MSCSSite = CreateObject("Commerce.Dictionary")
      Set MSCSSite.ConnectionStringMap = Nothing`;
    const shared = 'Dim MSCSMessageManager, MSCSDataFunctions, MSCSQueryMap, MSCSSite';
    const made = await run(
      vb(`${globals}\norder.language = UtilGetPipeContext().Language`, `${shared}\n${pipeContext}`),
    );
    assert.equal(made.get('language'), 'USA');
  });
});
