/**
 * Gives what is wrong with a history, each as `{ problem, ...evidence }`. The operations are those of `History`:
 *
 * | `kind` | Fields | |
 * | --- | --- | --- |
 * | `append` | `key`, `value` | Adds a value that is used only once to the end of a list |
 * | `read` | `key`, `items` | Reads a list |
 * | `transfer` | `id`, `from`, `to`, `amount` | Moves money, and enters that in the ledger, in one transaction |
 * | `audit` | `balances` | Reads every account in one statement |
 *
 * `end` is what was found once all was quiet: `lists`, a Map by key; `ledger`, the transfers' ids; and `balances`.
 * `opening` is the balances at the start.
 */
export function checkHistory(operations, opening, end) {
  const ofKind = (kind) => operations.filter((operation) => operation.kind === kind);
  const [appends, reads] = [ofKind('append'), ofKind('read').filter(isOk)];
  const keys = new Set([...end.lists.keys(), ...[...appends, ...reads].map(({ key }) => key)]);
  const ofKey = (some, key) => some.filter((operation) => operation.key === key);
  return [
    ...operations.filter(({ outcome }) => outcome === 'wrong').map((operation) => ({ problem: 'error', operation })),
    ...[...keys].flatMap((key) => [...checkList(ofKey(appends, key), ofKey(reads, key), end.lists.get(key) ?? [])]),
    ...checkBank(ofKind('transfer'), ofKind('audit').filter(isOk), opening, end),
  ];
}

const isOk = ({ outcome }) => outcome === 'ok';
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

/** Acknowledged writes are there once, refused ones are not, and there is nothing else. */
function* checkSurvivors(writes, idOf, found) {
  const counts = new Map();
  for (const id of found) counts.set(id, (counts.get(id) ?? 0) + 1);
  for (const operation of writes) {
    const count = counts.get(idOf(operation)) ?? 0;
    counts.delete(idOf(operation));
    if (count > 1) yield { problem: 'doubled', operation };
    else if (count === 0 && isOk(operation)) yield { problem: 'lost', operation };
    else if (count === 1 && operation.outcome === 'failed') yield { problem: 'refused but applied', operation };
  }
  for (const id of counts.keys()) yield { problem: 'never written', id };
}

/** The final list is the order in which the appends took effect, so each operation has a known place in it. */
function* checkList(appends, reads, list) {
  yield* checkSurvivors(appends, ({ value }) => value, list);
  const places = new Map(list.map((value, index) => [value, index + 1]));
  // An append of place n came after the list had n - 1 items, and before any read of n.
  const placed = appends.filter(({ value }) => places.has(value)).map((append) => [append, places.get(append.value)]);
  for (const read of reads) {
    if (read.items.every((value, index) => value === list[index])) placed.push([read, read.items.length + 0.5]);
    else yield { problem: 'read what did not last', operation: read };
  }
  // Nothing may have a lower place than something that had finished before it began.
  const finished = placed.filter(([operation]) => isOk(operation)).sort(([a], [b]) => a.endMs - b.endMs);
  let highest = [null, 0];
  let next = 0;
  for (const [operation, place] of placed.sort(([a], [b]) => a.startMs - b.startMs)) {
    for (; next < finished.length && finished[next][0].endMs < operation.startMs; next++) {
      if (finished[next][1] > highest[1]) highest = finished[next];
    }
    if (place >= highest[1]) continue;
    yield { problem: operation.kind === 'read' ? 'stale read' : 'out of order', operation, after: highest[0] };
  }
}

function* checkBank(transfers, audits, opening, { ledger, balances }) {
  yield* checkSurvivors(transfers, ({ id }) => id, ledger);
  for (const operation of audits) {
    if (operation.balances.length !== opening.length) yield { problem: 'part of a table', operation };
    else if (sum(operation.balances) !== sum(opening)) yield { problem: 'wrong total', operation };
  }
  const entered = new Set(ledger);
  const expected = [...opening];
  for (const { from, to, amount } of transfers.filter(({ id }) => entered.has(id))) {
    expected[from] -= amount;
    expected[to] += amount;
  }
  if (String(balances) !== String(expected)) yield { problem: 'balances differ from the ledger', balances, expected };
}
