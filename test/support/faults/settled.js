import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { eventually } from '../eventually.js';
import { rowsOf } from '../sql-checks.js';

const POLL_MS = 50;

/** Waits until every member serves, and sees every bucket with all of its copies in their places. */
export async function settled({ members }) {
  for (const member of members) {
    await eventually(async () => {
      await sleep(POLL_MS);
      // A member ends some connections when it loses its lease.
      const client = await member.connect();
      try {
        const states = await rowsOf(client, 'SELECT name, state FROM sys.members ORDER BY name');
        assert.deepEqual(
          states,
          members.map(({ name }) => [name, 'serving']),
        );
        const unready =
          "SELECT table_name, bucket_id, state, primary_member, copy_members FROM sys.buckets WHERE state <> 'ready'";
        assert.deepEqual(await rowsOf(client, unready), []);
      } finally {
        await client.close();
      }
    });
  }
}
