import { fill } from './expressions.js';
import { mistake } from './mistakes.js';
import { probe } from './probes.js';
import { Queries } from './queries.js';
import { Random } from './random.js';
import { Schema } from './schema.js';
import { valueText } from './values.js';
import { Writes } from './writes.js';

const ROUNDS = 70;
const LARGE_ROUNDS = 12;
const ZONES = "{'UTC'|'UTC'|'Europe/Berlin'|'America/New_York'}";

/**
 * The statements of one seed. The caller sends back whether each succeeded on PostgreSQL. A step has `sql` and may have:
 * `values`, its parameters; `ordered`, if its rows have a defined order; `exact`, if equal values must also be spelled
 * alike, which SQL does not promise after DISTINCT or MIN; `readOnly`; `second`, to run on a second
 * connection; and `manyRows` (see writes.js).
 */
export function* workload(seed) {
  const random = new Random(seed);
  const schema = new Schema(random);
  const setZone = fill(random, `SET TIME ZONE ${ZONES}`);
  yield* [{ sql: setZone }, { sql: setZone, second: true }];
  for (let left = random.int(2, 4); left > 0; left--) {
    yield* define(schema.createTable());
    const table = schema.tables.at(-1);
    yield* random.several(0, 2, () => schema.createIndex(table));
    for (let rows = random.pick([0, 8, 14, 20, 25]); rows > 0; rows--) yield new Writes(random, schema, table).insert();
  }
  for (let left = random.int(0, 2); left > 0; left--) yield* define(schema.createView());
  for (let round = 0; round < ROUNDS; round++) {
    yield* random.weighted([
      [16, query],
      [6, probes],
      [3, lookUp],
      [10, write],
      [2, transaction],
      [2, alter],
      [2, oldSnapshot],
      [2, mistakes],
    ])(random, schema);
  }
  if (random.chance(15)) yield* largeTable(random, schema);
  yield* contents(schema);
}

function* define(step) {
  if (yield step) step.apply?.();
}

function* contents(schema) {
  for (const { name } of schema.tables) {
    yield { sql: `SELECT * FROM ${name} ORDER BY id`, ordered: true, exact: true, readOnly: true };
  }
}

/** At times the same shape comes twice with other literals, which a cache of plans must not confuse. */
function* query(random, schema) {
  const shapeSeed = random.int(0, 2 ** 30);
  for (let left = random.pick([1, 1, 2]); left > 0; left--) {
    const { sql, ordered } = new Queries(new Random(shapeSeed), random, schema).statement();
    yield { sql, ordered, readOnly: true };
  }
}

function* probes(random) {
  yield* random.several(4, 8, () => ({ ...probe(random), exact: true, readOnly: true }));
}

/** A search by parameters whose types the server infers. */
function* lookUp(random, schema) {
  const table = random.pick(schema.tables);
  const sortable = table.columns.filter(({ family }) => family !== 'json');
  const columns = random.sample(sortable, 1, 2);
  const conditions = columns.map(({ name }, index) => fill(random, `${name} {=|=|<|>=} $${index + 1}`));
  const sql = `SELECT * FROM ${table.name} WHERE ${conditions.join(' AND ')}`;
  for (let left = 2; left > 0; left--) {
    const values = columns.map(({ family, type }) => (random.chance(5) ? null : valueText(random, family, type, true)));
    yield { sql, values, exact: true, readOnly: true };
  }
}

function* write(random, schema) {
  const table = random.pick(schema.tables);
  const succeeded = yield new Writes(random, schema, table).any();
  if (random.chance(30)) yield* contents(schema);
  return succeeded;
}

function* alter(random, schema) {
  const table = random.pick(schema.tables);
  const truncation = { sql: fill(random, `TRUNCATE TABLE ${table.name}{| CASCADE}`) };
  const step = random.chance(8) ? truncation : schema.alteration(table);
  const ending = random.pick([undefined, undefined, 'COMMIT', 'ROLLBACK']);
  if (ending) yield { sql: 'BEGIN' };
  if (ending && random.chance(50)) yield new Writes(random, schema, table).insert();
  if ((yield step) && ending !== 'ROLLBACK') step.apply?.();
  yield* contents(schema);
  if (ending) yield { sql: ending };
}

function* mistakes(random, schema) {
  yield* random.several(1, 3, () => mistake(random, random.pick(schema.tables)));
}

/** Reads on the second connection, which must not see what the first has written since, or not yet committed. */
function* otherReader(random, schema) {
  for (const step of random.pick([query, query, lookUp, () => contents(schema)])(random, schema)) {
    yield { ...step, second: true };
  }
}

function* oldSnapshot(random, schema) {
  yield { sql: 'BEGIN ISOLATION LEVEL REPEATABLE READ', second: true };
  yield { sql: `SELECT count(*) FROM ${schema.tables[0].name}`, second: true };
  for (let left = random.int(2, 5); left > 0; left--) {
    yield* random.pick([write, write, write, transaction])(random, schema);
    yield* otherReader(random, schema);
  }
  yield { sql: 'COMMIT', second: true };
}

function* largeTable(random, schema) {
  schema.isLarge = true;
  schema.tables = [random.pick(schema.tables)];
  yield new Writes(random, schema, schema.tables[0]).bulkLoad();
  for (let round = 0; round < LARGE_ROUNDS; round++) {
    yield* random.pick([query, query, query, lookUp, write, write, alter])(random, schema);
  }
}

function* transaction(random, schema) {
  yield { sql: fill(random, '{BEGIN|START TRANSACTION}{|| ISOLATION LEVEL REPEATABLE READ}') };
  yield { sql: 'SAVEPOINT a' };
  for (let left = random.int(2, 8); left > 0; left--) {
    let succeeded = true;
    if (random.chance(60)) succeeded = yield* write(random, schema);
    else if (random.chance(50)) yield* query(random, schema);
    else succeeded = yield { sql: fill(random, '{SAVEPOINT|SAVEPOINT|SAVEPOINT|ROLLBACK TO|RELEASE} {a|a|b}') };
    if (!succeeded && random.chance(80)) yield { sql: 'ROLLBACK TO SAVEPOINT a' };
    if (random.chance(20)) yield* otherReader(random, schema);
  }
  yield { sql: random.pick(['COMMIT', 'COMMIT', 'ROLLBACK']) };
  yield* contents(schema);
}
