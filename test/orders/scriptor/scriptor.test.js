import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { checkScript, OrderForm, parsePipeline, SimpleList } from 'gridd/orders';
import { docBlocks } from '../../support/doc-blocks.js';
import { js, openScriptSystem, scriptPipeline, vb } from '../../support/scriptor.js';
import { rowsOf } from '../../support/sql-checks.js';

const SITE = {
  secret: 'not for scripts',
  context: { Region: 'north' },
  messages: { ger: { closed: 'Geschlossen' }, USA: { closed: 'Closed' } },
  queries: { cheap: 'SELECT 1' },
};
const CARD = '4111-1111-1111-1111';

test('the Scriptor', async (t) => {
  const { system, client, folder } = await openScriptSystem(t, SITE);
  const run = (settings, order = {}, { transacted, ...options } = {}) =>
    system.run(scriptPipeline(settings, { transacted }), order, options);
  const after = async (...args) => {
    const { order, errors } = await run(...args);
    assert.deepEqual(errors, []);
    const { _Basket_Errors, _Purchase_Errors, ...values } = order.toJSON();
    return values;
  };
  const failure = async (...args) => {
    const { level, order } = await run(...args);
    assert.equal(level, 3);
    return order.basketErrors.get(0);
  };
  const rows = (sql) => rowsOf(client, sql);
  await client.query('CREATE TABLE notes (id INT PRIMARY KEY, note TEXT, price DECIMAL(8, 2), due DATE)');

  await t.test('calls MSCSOpen, MSCSExecute and MSCSClose in turn, with the config', async () => {
    const scripts = [
      `Dim form, steps
       Sub mscsopen(config) : steps = "open " & config.RATE : End Sub
       Function MSCSExecute(c, order, context, flags) : Set form = order : steps = steps & " execute " & flags : MSCSExecute = 2 : End Function
       Sub MSCSClose() : form.steps = steps & " close" : End Sub`,
      `let form, steps;
       function mscsopen(config) { steps = 'open ' + config.RATE; }
       const MSCSExecute = async (c, order, context, flags) => { form = await order; steps += ' execute ' + flags; return 2; };
       function MSCSClose() { form.steps = steps + ' close'; }`,
    ];
    for (const script of scripts) {
      const { level, order } = await run({ script, config: 'rate = .05' }, {}, { flags: 7 });
      assert.deepEqual([level, order.get('steps')], [2, 'open .05 execute 7 close']);
    }
  });

  await t.test('changes the order and the lists of the context in place', async () => {
    const order = new OrderForm({
      Gone: 1,
      items: [
        { SKU: 'a', Quantity: 2 },
        { SKU: 'b', Quantity: 1 },
      ],
    });
    const [first] = order.items;
    const Problems = new SimpleList();
    const script = js(`
      for (const item of order.ITEMS) item.quantity *= 2;
      order.items.splice(1, 1);
      order.items.push({ SKU: 'c', Quantity: order.items.reduce((sum, item) => sum + item.Quantity, 1) });
      if (order.hasOwnProperty('GONE')) delete order.gone;
      order.extra = { when: new Date(86400500), list: [1, null], text: 'a\\0\\ud800é' };
      order.copy = JSON.stringify({ ...order.items[0] });
      context.problems.Add(order('items')(0).sku + new Enumerator(order.items).item().SKU + order.items.Count);`);
    assert.deepEqual(await after(script, order, { values: { Problems } }), {
      items: [
        { SKU: 'a', Quantity: 4 },
        { SKU: 'c', Quantity: 5 },
      ],
      extra: { when: '1970-01-02T00:00:00.500Z', list: [1, null], text: 'a\0\ud800é' },
      copy: '{"SKU":"a","Quantity":4}',
    });
    assert.equal(order.items[0], first);
    assert.deepEqual([...Problems], ['aa2']);
  });

  await t.test("VBScript's values become the order's, and amounts whole cents", async () => {
    const body = `order.a = CCur(1.5) : order.b = #2/3/2001# : order.c = Array(1, Empty) : Set order.d = Nothing
      order.AddItem "x", 2 : order.[_shipping_total] = CStr(76.93)`;
    assert.deepEqual(await after(vb(body)), {
      a: 1.5,
      b: '2001-02-03',
      c: [1, null],
      d: null,
      items: [{ SKU: 'x', Quantity: 2 }],
      _shipping_total: 77,
    });
  });

  await t.test("reads the context, but not the site's other settings", async () => {
    const body = `order.seen = Array(context.region, context("Language"), context.secret, context.site, _
      context.MessageManager.GetMessage("closed"), context.MessageManager.GetMessage("closed", "USA"), _
      context.QueryMap.cheap.SQLCommand, context.cheap.SQLCommand, context.DataFunctions.Money(1099))`;
    const { seen } = await after(vb(body), {}, { language: 'ger' });
    assert.deepEqual(seen, ['north', 'ger', null, null, 'Geschlossen', 'Closed', 'SELECT 1', 'SELECT 1', '$10.99']);
  });

  await t.test('a failing script is level 3 with its line, and leaves the order as it was', async () => {
    const { level, order } = await run(js('order.half = 1;\nthrow new Error("no luck");'));
    assert.deepEqual([level, order.has('half'), [...order.basketErrors]], [3, false, ['Scriptor: line 3: no luck']]);
    const failures = [
      [js('\n\norder.missing.x'), /line 4: TypeError/],
      [js('\nlet = = 1'), /line 3: SyntaxError/],
      [js('throw "plain"'), /: plain$/],
      [js('\ncontext.query("SELECT nope")'), /line 3: .*nope/],
      [js('order.total = 0 / 0'), /total is NaN/],
      [js('order.self = order'), /self holds itself/],
      [js('order.mail = CreateObject("CDONTS.NewMail")'), /mail cannot hold a NewMail/],
      [js('return 7'), /must give 1, 2 or 3, but gave 7/],
      [js('return new Promise(() => {})'), /awaits what will never come/],
      ['Function MSCSExecute(a, b, c, d)\nEnd Function', /must give 1, 2 or 3, but gave nothing/],
      ['function other() {}', /has no function MSCSExecute/],
      ['', /has no function MSCSExecute/],
    ];
    for (const [script, expected] of failures) assert.match(await failure(script), expected);
    assert.equal((await checkScript(js('\nlet = = 1'))).line, 3);
    assert.equal(await checkScript(`while (true);\n${js('')}`), undefined);
  });

  await t.test('an external script is read for each run, however Windows saved it', async () => {
    const file = 'rule.VBS';
    for (const encoding of ['utf8', 'utf16le']) {
      writeFileSync(
        join(folder, file),
        `\ufeff${vb(`order.saved = "é ${encoding}"`).replaceAll('\n', '\r\n')}`,
        encoding,
      );
      assert.deepEqual(await after({ file }), { saved: `é ${encoding}` });
    }
    writeFileSync(join(folder, file), vb('\nx = ('));
    assert.match(await failure({ file }), /^Scriptor: rule.VBS, line 3: expected a value/);
    assert.match((await system.check(scriptPipeline({ file })))[0].message, /rule.VBS, line 3/);
    assert.match(await failure({ file: 'absent.js' }), /there is no such file/);
    assert.match(await failure({ file: 'site.json' }), /must end in .js or .vbs/);
  });

  await t.test('declares the keys that its text names', async () => {
    const declared = (config) => {
      const component = system.registry.create('Scriptor', config);
      return [component.valuesRead(), component.valuesWritten(), component.contextValuesRead()];
    };
    const body = `If order.a = context.Region Then order.[_b] = order("c") ' order.comment = 1
      For Each line In order.items : line.d = line.e : Next`;
    assert.deepEqual(declared({ script: vb(body), reads: 'c', writes: '_f, _g' }), [
      ['c', 'a?', 'items?', 'item.e?'],
      ['_f', '_g', '_b', 'item.d'],
      ['Region'],
    ]);
    assert.deepEqual(declared({ script: js("if (order.a == 1) order['_b'] += 1; // order.c") }), [
      ['a?', '_b?'],
      ['_b'],
      [],
    ]);
  });

  await t.test('runs SQL with parameters, through ADO or the context', async () => {
    const note = "O'Hara'); DELETE FROM notes; --";
    const body = `Set db = CreateObject("ADODB.Connection") : db.Open context.DefaultConnectionString
      Set add = CreateObject("ADODB.Command") : Set add.ActiveConnection = db
      add.CommandText = "INSERT INTO notes VALUES (?, ?, 2.50, ?)"
      add.Execute , Array(1, order.note, #2/3/2001#)
      add.Parameters.Append add.CreateParameter("id", adInteger, adParamInput, , 2)
      add.Parameters.Append add.CreateParameter("note", adVarChar)
      add.Parameters.Append add.CreateParameter("due", adDate, , , Null)
      add.Parameters("note") = "second" : add.Execute
      db.Execute "UPDATE notes SET price = price * 2", changed
      Set rs = db.Execute("SELECT * FROM notes ORDER BY id")
      Do Until rs.EOF
        order.lines = order.lines & rs("NOTE") & "|" & rs.Fields("price").Value + 1 & "|" & rs(3) & IsNull(rs("due")) & ";"
        rs.MoveNext
      Loop
      rs.Close : rs.Open "SELECT id, note FROM notes ORDER BY id", db : table = rs.GetRows
      order.changed = changed & table(1, 1) : db.Close`;
    const { lines, changed } = await after(vb(body), { note });
    assert.deepEqual([lines, changed], [`${note}|6|2/3/2001False;second|6|True;`, '2second']);
    const script = js(`order.found = context.query('SELECT id FROM notes WHERE note = ?', [order.note]);
      order.removed = context.query('DELETE FROM notes');`);
    assert.deepEqual(await after(script, { note }), { note, found: [{ id: 1 }], removed: 2 });
  });

  await t.test('SQL is kept to rows', async () => {
    const refused = {
      COMMIT: /may run only SELECT/,
      'DROP TABLE notes': /may run only SELECT/,
      "COPY notes TO 'notes.csv'": /may run only SELECT/,
      'SELECT * FROM notes, ORDERS.Managers': /may not use orders.managers/,
      'SELECT 1; COMMIT': /statement/,
      "INSERT INTO notes (id, note) SELECT * FROM READ_LINES('notes.txt')": /may not call read_lines/,
      "SELECT (SELECT pg_catalog.set_config('search_path', 'x', false))": /may not call set_config/,
      'SELECT * FROM generate_series(1, 100000000)': /may read 10000 rows/,
    };
    for (const [sql, expected] of Object.entries(refused)) {
      assert.match(await failure(js('context.query(order.sql)'), { sql }), expected);
    }
  });

  await t.test('in a transacted pipeline, SQL and mail commit together or not at all', async () => {
    const write = vb(`Set db = CreateObject("ADODB.Connection") : db.Open
      db.Execute "INSERT INTO notes (id) VALUES (1)"
      db.BeginTrans : db.Execute "INSERT INTO notes (id) VALUES (2)" : db.RollbackTrans
      On Error Resume Next
      db.Execute "INSERT INTO notes (id) VALUES (1)"
      order.handled = Err.Description
      On Error GoTo 0
      With CreateObject("CDONTS.NewMail")
        .From = "shop@example.com" : .To = "a@example.com" : .Cc = " b@example.com" : .Bcc = "c@example.com;d@example.com"
        .Subject = "Hello" : .Body = "<p>Hello</p>" : .BodyFormat = 0 : .Send
      End With`);
    const mails = 'SELECT mail_to, mail_cc, mail_bcc, body, is_html FROM orders.mail';
    await failure([write, js('throw 1')], {}, { transacted: true });
    assert.deepEqual([await rows('SELECT id FROM notes'), await rows(mails)], [[], []]);
    assert.match((await after(write, {}, { transacted: true })).handled, /duplicate key/);
    assert.deepEqual(await rows('SELECT id FROM notes'), [[1]]);
    assert.deepEqual(await rows(mails), [
      ['a@example.com', 'b@example.com', 'c@example.com, d@example.com', '<p>Hello</p>', true],
    ]);
    assert.match(
      await failure(js('context.sendMail({ to: "nobody", subject: "", body: "" })')),
      /line 2: .*not a mail address/,
    );
  });

  await t.test("the card's number reaches no table, mail or error", async () => {
    const script = js(`order.digits = order._cc_number.length;
      context.query("INSERT INTO notes (id, note) VALUES (8, '" + order._cc_number + "'), (9, ?)", [order._cc_number.replaceAll('-', '')]);
      context.sendMail({ to: 'card@example.com', subject: 'Card', body: order._cc_number });`);
    assert.equal((await after(script, { _cc_number: CARD })).digits, 19);
    const stored = "SELECT note FROM notes WHERE id > 7 UNION ALL SELECT body FROM orders.mail WHERE subject = 'Card'";
    assert.deepEqual((await rows(stored)).flat(), ['[hidden]', '[hidden]', '[hidden]']);
    assert.equal(await failure(js('throw order._cc_number'), { _cc_number: CARD }), 'Scriptor: [hidden]');
  });

  await t.test('a script sees nothing of the process, nor of the scripts before it', async () => {
    const script =
      js(`order.seen = [typeof process, typeof require, typeof fetch, typeof setTimeout, typeof left, typeof [].left,
        order.items.Add.constructor('return typeof process')()].join();
      globalThis.left = Array.prototype.left = 1;
      order.random = Math.random();`);
    const [first, second] = [await after(script), await after(script)];
    assert.equal(second.seen, Array(7).fill('undefined').join());
    assert.notEqual(first.random, second.random);
    assert.match(await failure(js('return import("node:fs")')), /could not load module/);
  });

  await t.test('the examples of docs/scriptor.md work', async () => {
    const order = { ship_to_country: 'Atlantis', shopper_id: "o'hara", _oadjust_subtotal: 6000 };
    const [shipping, audit] = docBlocks('docs/scriptor.md', 'vbscript');
    const embargo = docBlocks('docs/scriptor.md', 'js')[0];
    assert.equal((await after({ script: shipping, config: 'freeFrom=7500\npercent=7.5' }, order))._shipping_total, 450);
    const refused = await run({ script: embargo, config: 'countries=Lemuria,Atlantis' }, order);
    assert.deepEqual([refused.level, refused.errors], [2, ['We do not ship to Atlantis.']]);
    await client.query(docBlocks('docs/scriptor.md', 'sql')[0]);
    await after(audit, order);
    assert.deepEqual(await rows('SELECT * FROM large_baskets'), [["o'hara", 6000]]);
    assert.deepEqual(await system.check(parsePipeline(docBlocks('docs/scriptor.md', 'json')[0])), []);
  });
});
