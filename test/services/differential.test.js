// Random schemas, writes and queries must give the same rows, types, counts and SQLSTATEs on gridd and PostgreSQL 15.
// @weight 100 s
import { test } from 'node:test';
import { spawnGrid } from '../support/grid.js';
import { compareSeeds, seedRange } from './differential/compare-seeds.js';

const SEEDS = seedRange('1-80');

test(`seeds ${SEEDS.first} to ${SEEDS.last} show no difference from PostgreSQL`, async (t) => {
  const { port } = await spawnGrid(t);
  await compareSeeds(t, [port, port], SEEDS);
});
