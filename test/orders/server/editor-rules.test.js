import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import {
  changeStage,
  insertComponent,
  insertStage,
  moveComponent,
  removeComponent,
  removeStage,
  replaceComponent,
} from 'gridd/orders';
import { describeChanges } from '../../../dist/orders/editor/describe-changes.js';
import { EditorSessions } from '../../../dist/orders/editor/login/editor-sessions.js';
import { LoginThrottle } from '../../../dist/orders/editor/login/login-throttle.js';
import { mergePipelines } from '../../../dist/orders/editor/merge-pipelines.js';

const entry = (component, config = {}) => ({ component, config });
const stage = (name, ...components) => ({ name, tolerance: 2, components });
const BASE = {
  transacted: false,
  stages: [
    stage('One', entry('Off', { sku: 'a', percent: 1 }), entry('Off', { sku: 'b', percent: 2 })),
    stage('Two', entry('Tax', { percent: 8 }), entry('Total')),
  ],
};
const setOff = (pipeline, at, sku, percent) => replaceComponent(pipeline, 'One', at, entry('Off', { sku, percent }));
const outline = ({ stages }) =>
  stages
    .map(({ name, components }) =>
      [name, ...components.map((each) => each.component + Object.values(each.config).join(''))].join(' '),
    )
    .join(' | ');

test('two edits of one version are combined where they do not touch the same value', () => {
  const cases = [
    [setOff(BASE, 0, 'z', 1), setOff(BASE, 0, 'a', 9), 'One Offz9 Offb2 | Two Tax8 Total'],
    [insertComponent(BASE, 'One', entry('New'), 0), setOff(BASE, 1, 'b', 9), 'One New Offa1 Offb9 | Two Tax8 Total'],
    [moveComponent(BASE, 'One', 0, 'One', 1), setOff(BASE, 0, 'a', 9), 'One Offb2 Offa9 | Two Tax8 Total'],
    [setOff(removeComponent(BASE, 'One', 0), 0, 'b', 7), setOff(BASE, 1, 'y', 2), 'One Offy7 | Two Tax8 Total'],
    [
      insertComponent(BASE, 'Two', entry('A')),
      insertComponent(BASE, 'Two', entry('B')),
      'One Offa1 Offb2 | Two Tax8 Total B A',
    ],
    [insertStage(BASE, stage('Three'), 1), removeStage(BASE, 'One'), 'Three | Two Tax8 Total'],
  ];
  for (const [mine, theirs, expected] of cases) {
    const { merged, clashes } = mergePipelines(BASE, mine, theirs);
    assert.deepEqual([outline(merged), clashes], [expected, []]);
  }
});

test('a value that both changed is a clash, and either side can be kept', () => {
  const mine = changeStage(setOff(BASE, 0, 'z', 5), 'Two', { tolerance: 1 });
  const theirs = removeStage(setOff(BASE, 0, 'a', 6), 'Two');
  const { merged, clashes } = mergePipelines(BASE, mine, theirs);
  assert.deepEqual(clashes, [
    { place: 'One › 1. Off › percent', mine: 5, theirs: 6 },
    { place: 'Two', mine: mine.stages[1], theirs: undefined },
  ]);
  assert.deepEqual(merged, mine);
  const yielded = new Set(clashes.map(({ place }) => place));
  assert.equal(outline(mergePipelines(BASE, mine, theirs, yielded).merged), 'One Offz6 Offb2');
});

test('a merge without clashes loses no value that either side wrote, and restores none that one removed', () => {
  const edits = fc.array(fc.tuple(fc.constantFrom('insert', 'set', 'remove', 'move'), fc.nat(), fc.nat()), {
    maxLength: 4,
  });
  const apply = (side, steps) =>
    steps.reduce((pipeline, [kind, a, b], n) => {
      const { name, components } = pipeline.stages[a % 2];
      const at = b % Math.max(1, components.length);
      if (kind === 'insert' || components.length === 0)
        return insertComponent(pipeline, name, entry(`${side}${n}`), at);
      if (kind === 'remove') return removeComponent(pipeline, name, at);
      if (kind === 'move') return moveComponent(pipeline, name, at, name, 0);
      const { component, config } = components[at];
      return replaceComponent(pipeline, name, at, entry(component, { ...config, [side]: `${side}${n}` }));
    }, BASE);
  const marks = (...pipelines) =>
    pipelines.flatMap((pipeline) => outline(pipeline).match(/(mine|theirs)\d/g) ?? []).sort();
  let clean = 0;
  const property = fc.property(edits, edits, (myEdits, theirEdits) => {
    const [mine, theirs] = [apply('mine', myEdits), apply('theirs', theirEdits)];
    const { merged, clashes } = mergePipelines(BASE, mine, theirs);
    if (clashes.length > 0) return;
    clean++;
    assert.deepEqual(marks(merged), marks(mine, theirs));
    for (const name of ['Offa1', 'Offb2', 'Tax8', 'Total']) {
      const has = (pipeline) => outline(pipeline).includes(name);
      assert.equal(has(merged), has(mine) && has(theirs), name);
    }
  });
  fc.assert(property, { seed: 8, numRuns: 300 });
  assert.ok(clean > 150, `${clean} merges had no clash`);
});

test('changes are described by where they are', () => {
  let edited = insertStage(setOff(removeComponent(BASE, 'One', 0), 0, 'b', 7), stage('Three', entry('New')));
  edited = { ...moveComponent(edited, 'Two', 0, 'Two', 1), transacted: true };
  assert.deepEqual(
    describeChanges(BASE, edited).map((change) => Object.values(change).join(' ')),
    [
      'changed Pipeline › transacted false true',
      'changed One › Off › percent 2 7',
      'removed One › Off',
      'moved Two › the order of components',
      'added Stage Three',
      'added Three › New',
    ],
  );
  assert.deepEqual(describeChanges(BASE, structuredClone(BASE)), []);
});

test('failed logins wait twice as long each time, and one stranger cannot lock a manager out', () => {
  let nowMs = 0;
  const throttle = new LoginThrottle(() => nowMs);
  const waits = [];
  for (let failure = 0; failure < 1000; failure++) {
    waits.push(throttle.begin('pricing', 'stranger'));
    nowMs += waits.at(-1);
    if (waits.at(-1) > 0) assert.equal(throttle.begin('pricing', 'stranger'), 0);
  }
  assert.deepEqual(waits.slice(0, 9), [0, 0, 0, 0, 0, 1000, 2000, 4000, 8000]);
  assert.ok(nowMs > 60 * 3600_000, 'a thousand guesses take days');
  for (let login = 0; login < 200; login++) {
    assert.equal(throttle.begin('pricing', 'office'), 0);
    throttle.succeeded('pricing', 'office');
  }
});

test('neither many names nor many addresses get round the wait', () => {
  const allowed = (attempt) => {
    const throttle = new LoginThrottle(() => 0);
    return Array.from({ length: 200 }, (_, n) => throttle.begin(...attempt(n))).filter((waitMs) => waitMs === 0).length;
  };
  assert.deepEqual([allowed((n) => [`name ${n}`, 'one']), allowed((n) => ['one', `address ${n}`])], [20, 100]);
});

test('a session ends after two idle hours, or twelve in all', async () => {
  let hours = 0;
  const sessions = new EditorSessions({ verifierOf: async () => 'verifier' }, () => hours * 3600_000);
  const [idle, busy] = [sessions.open('idle', 'verifier'), sessions.open('busy', 'verifier')];
  for (hours = 1.5; hours <= 12; hours += 1.5) {
    assert.equal(await sessions.nameOf(busy), 'busy');
    if (hours > 2) assert.equal(await sessions.nameOf(idle), undefined);
  }
  assert.equal(await sessions.nameOf(busy), undefined);
});
