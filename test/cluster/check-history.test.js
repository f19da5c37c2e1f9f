// The fault test is only as good as its checker, so each thing that it must find is planted here.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { checkHistory } from '../support/faults/check-history.js';
import { History } from '../support/faults/history.js';

const OPENING = [10, 10];
const at = (startMs, endMs, kind, fields) => ({ startMs, endMs, kind, outcome: 'ok', ...fields });
const append = (startMs, endMs, value, outcome = 'ok') => at(startMs, endMs, 'append', { key: 'k', value, outcome });
const read = (startMs, endMs, ...items) => at(startMs, endMs, 'read', { key: 'k', items });
const transfer = (id, outcome) => at(0, 1, 'transfer', { id, from: 0, to: 1, amount: 3, outcome });

/** 2 is in doubt, and takes effect long after its client gave up. 3 overlaps a read that misses it. */
const SOUND = [
  append(0, 1, 1),
  append(2, 3, 2, 'unknown'),
  append(4, 7, 3),
  read(5, 6, 1),
  append(4, 5, 4, 'failed'),
  append(4, 5, 5, 'unknown'),
  read(8, 9, 1, 3),
  read(10, 11, 1, 3, 2),
  transfer(1, 'ok'),
  transfer(2, 'unknown'),
  transfer(3, 'failed'),
  at(0, 1, 'audit', { balances: [7, 13] }),
];

function problemsOf({ add = [], list = [1, 3, 2], ledger = [1], balances = [7, 13] }) {
  const end = { lists: new Map([['k', list]]), ledger, balances };
  return checkHistory([...SOUND, ...add], OPENING, end).map(({ problem }) => problem);
}

test('a sound history passes, whichever way its doubts were settled', () => {
  assert.deepEqual(problemsOf({}), []);
  assert.deepEqual(problemsOf({ list: [1, 3, 2, 5], ledger: [1, 2], balances: [4, 16] }), []);
});

const DOCTORED = [
  ['lost', { add: [append(12, 13, 6)] }],
  ['lost', { ledger: [], balances: OPENING }],
  ['doubled', { list: [1, 3, 2, 5, 5] }],
  ['refused but applied', { list: [1, 3, 2, 4] }],
  ['refused but applied', { ledger: [1, 3], balances: [4, 16] }],
  ['never written', { list: [1, 3, 2, 9] }],
  ['stale read', { add: [read(7.5, 20, 1)] }],
  ['stale read', { add: [read(12, 13, 1, 3)] }],
  ['read what did not last', { add: [read(5, 6, 1, 5)] }],
  ['out of order', { add: [append(12, 13, 6), append(14, 15, 7)], list: [1, 3, 2, 7, 6] }],
  ['out of order', { add: [read(12, 13, 1, 3, 2, 6), append(14, 15, 6)], list: [1, 3, 2, 6] }],
  ['wrong total', { add: [at(0, 1, 'audit', { balances: [7, 10] })] }],
  ['part of a table', { add: [at(0, 1, 'audit', { balances: [20] })] }],
  ['balances differ from the ledger', { balances: [4, 16] }],
  ['error', { add: [append(0, 1, 6, 'wrong')] }],
];

test('each planted fault is found, and named', () => {
  for (const [problem, doctoring] of DOCTORED) assert.deepEqual(problemsOf(doctoring), [problem]);
});

test('an error is recorded as sure, in doubt or unexplained', async () => {
  const history = new History();
  const fail = (code, isUncommitted) => history.record({ isUncommitted }, () => Promise.reject({ code }));
  await Promise.all([fail('40001'), fail('40003'), fail('08006'), fail('08006', true), fail('XX000', true), fail()]);
  const outcomes = history.operations.map(({ outcome }) => outcome);
  assert.deepEqual(outcomes, ['failed', 'unknown', 'unknown', 'failed', 'wrong', 'wrong']);
});
