import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { setImmediate } from 'node:timers/promises';
import { weighFile } from '../../scripts/testing/file-weight.mjs';
import { groupFiles } from '../../scripts/testing/group-files.mjs';
import { runFile } from '../../scripts/testing/run-file.mjs';
import { runSideBySide } from '../../scripts/testing/schedule.mjs';
import { temporaryFolder } from '../support/grid.js';

function fileWith(t, source) {
  const path = join(temporaryFolder(t), 'a.test.mjs');
  writeFileSync(path, `import { test } from 'node:test';\n${source}\n`);
  return path;
}

test('a file passes only if it runs a test, all of its tests pass, and its process ends well', async (t) => {
  const run = (source, timeoutMs = 60_000) => runFile(fileWith(t, source), { niceness: 1, timeoutMs });
  const good = await run("test('a', () => {}); test('b', () => {});");
  assert.deepEqual([good.hasPassed, good.totals.pass, good.totals.fail], [true, 2, 0]);
  assert.match(good.report, /^✔ a .*\n✔ b .*\n$/);
  for (const [source, reason, timeoutMs] of [
    ["test('a', () => { throw new Error('wrong sum'); });", /wrong sum/],
    ["throw new Error('cannot load');", /cannot load/],
    ['', /ran no test/],
    ["test('a', () => {}); process.on('exit', () => process.kill(process.pid, 'SIGKILL'));", /ended with SIGKILL/],
    ['setInterval(() => {}, 1000);', /was stopped after 0.1 s/, 100],
  ]) {
    const { hasPassed, totals, report } = await run(source, timeoutMs);
    assert.deepEqual([hasPassed, totals.fail], [false, 1], source);
    assert.match(report, reason);
  }
});

test('files that share a process pass only if each would', async (t) => {
  const good = "test('a', () => {});";
  const run = (source) =>
    runFile('group', { files: [good, source, good].map((text) => fileWith(t, text)), niceness: 1, timeoutMs: 60_000 });
  const hooked = await run(`import { after } from 'node:test'; after(() => console.log('cleaned up')); ${good}`);
  assert.deepEqual([hooked.hasPassed, hooked.totals.pass, hooked.report.match(/cleaned up/g).length], [true, 3, 1]);
  for (const [source, reason] of [
    ["test('a', () => { throw new Error('wrong sum'); });", /wrong sum/],
    [`${good} throw new Error('cannot load');`, /cannot load/],
    ['', /a\.test\.mjs ran no test/],
    ["test('a', () => process.exit(0));", /ran no test/],
  ]) {
    const { hasPassed, report } = await run(source);
    assert.equal(hasPassed, false, source);
    assert.match(report, reason);
  }
});

test('the light files of a folder share a process', () => {
  const light = ['test/a/1', 'test/a/b/2', 'test/b/1', 'test/services/1', 'test/services/2', 'test/services/a/1'];
  const files = [...light, 'test/a/heavy'].map((path) => ({ path, seconds: 3, runsAlone: !light.includes(path) }));
  assert.deepEqual(
    groupFiles(files).map(({ path, files, seconds }) => [path, files.length, seconds]),
    [
      ['test/a/', 2, 6],
      ['test/b/1', 1, 3],
      ['test/services/', 2, 6],
      ['test/services/a/1', 1, 3],
      ['test/a/heavy', 1, 3],
    ],
  );
});

test('a file declares its weight', (t) => {
  const weigh = (source) => {
    const { seconds, isUrgent, runsAlone } = weighFile(fileWith(t, source));
    return [seconds, isUrgent, runsAlone];
  };
  assert.deepEqual(weigh(''), [3, false, false]);
  assert.deepEqual(weigh('// @weight 60 s'), [60, false, true]);
  assert.deepEqual(weigh('// @weight 7 s, urgent'), [7, true, true]);
});

test('long files start first, urgent ones take turns at full priority, and services wait for their packages', async () => {
  const file = (path, seconds, isUrgent, needsServices) => ({ path, seconds, isUrgent, needsServices });
  const files = [
    file('short', 1, false, false),
    file('long', 9, false, false),
    file('middle', 5, false, false),
    file('service', 50, false, true),
    file('cluster', 10, true, true),
    file('long cluster', 20, true, true),
  ];
  const running = new Map();
  let install;
  const finished = runSideBySide(files, {
    lanes: 2,
    servicesReady: new Promise((resolve) => {
      install = resolve;
    }),
    run: ({ path }, niceness) => new Promise((resolve) => running.set(`${path} ${niceness}`, resolve)),
  });
  const end = (name) => () => {
    running.get(name)();
    running.delete(name);
  };
  for (const [step, expected] of [
    [() => {}, ['long 3', 'middle 3']],
    [install, ['long 3', 'middle 3', 'long cluster 0']],
    [end('middle 3'), ['long 3', 'long cluster 0', 'service 3']],
    [end('long cluster 0'), ['long 3', 'service 3', 'cluster 0']],
    [end('cluster 0'), ['long 3', 'service 3']],
    [end('long 3'), ['service 3', 'short 3']],
  ]) {
    step();
    await setImmediate();
    assert.deepEqual([...running.keys()], expected);
  }
  for (const resolve of running.values()) resolve();
  await finished;
});
