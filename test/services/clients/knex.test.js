import assert from 'node:assert/strict';
import { test } from 'node:test';
import createKnex from 'knex';
import { afterTest } from '../../support/grid.js';
import { griddAddress } from './servers.js';

const MIGRATIONS = new Map([
  [
    '1-authors',
    {
      up: ({ schema }) =>
        schema.createTable('authors', (table) => {
          table.increments('id');
          table.string('name', 60).notNullable().unique().comment('as printed');
          table.enu('status', ['active', 'retired']).defaultTo('active');
          table.jsonb('links');
          table.timestamps(true, true);
          table.comment('who writes');
        }),
      down: ({ schema }) => schema.dropTable('authors'),
    },
  ],
  [
    '2-books',
    {
      up: (knex) =>
        knex.schema.createTable('books', (table) => {
          table.uuid('id').primary().defaultTo(knex.fn.uuid());
          table.integer('author_id').unsigned().references('authors.id').onDelete('CASCADE').index();
          table.string('name', 20);
          table.decimal('price', 6, 2).checkPositive();
          table.boolean('in_print').defaultTo(true);
        }),
      down: ({ schema }) => schema.dropTableIfExists('books'),
    },
  ],
  [
    '3-titles',
    {
      up: (knex) =>
        knex.schema
          .alterTable('books', (table) => table.renameColumn('name', 'title'))
          .alterTable('books', (table) => {
            table.string('title', 200).notNullable().alter();
            table.unique(['author_id', 'title']);
          })
          .createView('in_print', (view) => view.as(knex('books').select('title').where('in_print', true))),
      down: ({ schema }) =>
        schema.dropView('in_print').alterTable('books', (table) => {
          table.dropUnique(['author_id', 'title']);
          table.renameColumn('title', 'name');
        }),
    },
  ],
]);

function sourceOf(migrations) {
  return {
    getMigrations: async () => [...migrations.keys()],
    getMigrationName: (name) => name,
    getMigration: async (name) => migrations.get(name),
  };
}

async function openKnex(t, options = {}) {
  const migrations = { migrationSource: sourceOf(MIGRATIONS), ...options.migrations };
  const log = { warn: () => undefined };
  const knex = createKnex({ client: 'pg', connection: await griddAddress(t), log, ...options, migrations });
  afterTest(t, () => knex.destroy());
  return knex;
}

const CONFIGURATIONS = {
  'its defaults': {},
  'the schema named as public': { searchPath: ['public'], migrations: { schemaName: 'public' } },
};

for (const [name, options] of Object.entries(CONFIGURATIONS)) {
  test(`Knex migrates up and down with ${name}`, async (t) => {
    const knex = await openKnex(t, options);
    assert.deepEqual(await knex.migrate.latest(), [1, [...MIGRATIONS.keys()]]);
    assert.deepEqual((await knex.migrate.latest())[1], []);

    const [{ id }] = await knex('authors').insert({ name: 'Anon' }).returning('id');
    await knex('books').insert(['Beowulf', 'Pearl'].map((title) => ({ author_id: id, title, price: 9.5 })));
    await knex('books').insert({ author_id: id, title: 'Pearl', price: 4 }).onConflict(['author_id', 'title']).merge();
    const totals = knex('authors')
      .join('books', 'authors.id', 'author_id')
      .select('status')
      .sum('price')
      .groupBy('status');
    assert.deepEqual(await totals, [{ status: 'active', sum: '13.50' }]);
    await assert.rejects(knex('authors').update({ status: 'lost' }), { code: '23514' });

    const title = { type: 'character varying', maxLength: 200, nullable: false, defaultValue: null };
    assert.deepEqual(await knex('books').columnInfo('title'), title);
    assert.equal(await knex.schema.withSchema('public').hasTable('books'), true);

    await knex.migrate.down();
    assert.equal(await knex.schema.hasColumn('books', 'title'), false);
    assert.deepEqual(await knex('books').orderBy('name').pluck('name'), ['Beowulf', 'Pearl']);
    await knex.migrate.rollback(undefined, true);
    assert.equal(await knex.schema.hasTable('authors'), false);
  });
}

test('a Knex migration that fails leaves nothing behind', async (t) => {
  const broken = { up: (knex) => knex('missing').insert({ a: 1 }), down: async () => undefined };
  const knex = await openKnex(t, {
    migrations: { migrationSource: sourceOf(new Map([...MIGRATIONS, ['4', broken]])) },
  });
  await assert.rejects(knex.migrate.latest(), { code: '42P01' });
  assert.equal(await knex.schema.hasTable('authors'), false);
  assert.equal(await knex.migrate.currentVersion(), 'none');
});
