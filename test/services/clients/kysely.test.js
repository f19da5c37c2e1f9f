import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Kysely, Migrator, NO_MIGRATIONS, PostgresDialect, sql } from 'kysely';
import pg from 'pg';
import { afterTest } from '../../support/grid.js';
import { griddAddress } from './servers.js';

const MIGRATIONS = {
  '1-people': {
    up: ({ schema }) =>
      schema
        .createTable('people')
        .addColumn('id', 'serial', (column) => column.primaryKey())
        .addColumn('name', 'varchar(50)', (column) => column.notNull().unique())
        .addColumn('added', 'timestamp', (column) => column.defaultTo(sql`now()`).notNull())
        .execute(),
    down: ({ schema }) => schema.dropTable('people').execute(),
  },
  '2-pets': {
    async up({ schema }) {
      await schema
        .createTable('pets')
        .addColumn('owner_id', 'integer', (column) => column.references('people.id').onDelete('cascade'))
        .addColumn('species', 'text')
        .execute();
      await schema.createIndex('pets_owner').on('pets').column('owner_id').execute();
    },
    down: ({ schema }) => schema.dropTable('pets').execute(),
  },
};

async function openKysely(t) {
  const db = new Kysely({ dialect: new PostgresDialect({ pool: new pg.Pool(await griddAddress(t)) }) });
  afterTest(t, () => db.destroy());
  return db;
}

/** The migrations that ran. Kysely returns its errors. */
async function migrated(run) {
  const { error, results } = await run;
  if (error) throw error;
  return results.map(({ direction, migrationName }) => `${direction} ${migrationName}`);
}

for (const migrationTableSchema of [undefined, 'public', 'history']) {
  test(`Kysely migrates up and down, keeping its records in ${migrationTableSchema ?? 'the default schema'}`, async (t) => {
    const db = await openKysely(t);
    const migrator = new Migrator({ db, migrationTableSchema, provider: { getMigrations: async () => MIGRATIONS } });
    assert.deepEqual(await migrated(migrator.migrateToLatest()), ['Up 1-people', 'Up 2-pets']);
    assert.deepEqual(await migrated(migrator.migrateToLatest()), []);

    await db.transaction().execute(async (tx) => {
      const { id } = await tx.insertInto('people').values({ name: 'a' }).returning('id').executeTakeFirstOrThrow();
      await tx.insertInto('pets').values({ owner_id: id, species: 'cat' }).execute();
    });
    const owned = db.selectFrom('people').innerJoin('pets', 'owner_id', 'id').select(['name', 'species']).limit(5);
    assert.deepEqual(await owned.execute(), [{ name: 'a', species: 'cat' }]);

    assert.deepEqual(await migrated(migrator.migrateTo(NO_MIGRATIONS)), ['Down 2-pets', 'Down 1-people']);
    assert.deepEqual(await db.introspection.getTables(), []);
  });
}

test('Kysely migrators that run together apply each migration once', async (t) => {
  const db = await openKysely(t);
  const migrate = () =>
    migrated(new Migrator({ db, provider: { getMigrations: async () => MIGRATIONS } }).migrateToLatest());
  assert.deepEqual((await Promise.all([migrate(), migrate(), migrate()])).flat(), ['Up 1-people', 'Up 2-pets']);
});

test("Kysely's introspection finds the user's tables and no others", async (t) => {
  const db = await openKysely(t);
  await MIGRATIONS['1-people'].up(db);
  await db.schema.createView('names').as(db.selectFrom('people').select('name')).execute();
  const summaries = (await db.introspection.getTables()).map(({ schema, name, isView, columns }) => [
    `${schema}.${name}`,
    isView,
    columns.map((each) => [each.name, each.dataType, each.isNullable, each.isAutoIncrementing]),
  ]);
  assert.deepEqual(summaries, [
    ['app.names', true, [['name', 'varchar', true, false]]],
    [
      'app.people',
      false,
      [
        ['id', 'int4', false, true],
        ['name', 'varchar', false, false],
        ['added', 'timestamp', false, false],
      ],
    ],
  ]);
});
