// @weight 40 s
// TEST_FAULT_ROUNDS=N adds a long run: N rounds of random faults of more kinds, chosen by TEST_FAULT_SEED.
// TEST_FAULT_KINDS is a pattern that keeps only some kinds.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { startCluster } from '../../support/cluster.js';
import { CLUSTER_FAULTS, MEMBER_FAULTS } from '../../support/faults/faults.js';
import { Trial } from '../../support/faults/trial.js';
import { testInPrivateNetwork } from '../../support/private-network.js';
import { seededRandom } from '../../support/seeded-random.js';

const RESUME_LIMIT_MS = 5000;
const ROUNDS = Number(process.env.TEST_FAULT_ROUNDS ?? 0);
const SEED = Number(process.env.TEST_FAULT_SEED ?? 1);
const KINDS = new RegExp(process.env.TEST_FAULT_KINDS ?? '');
const FAULTS_IN_A_ROUND = 4;

testInPrivateNetwork(import.meta.url, 'no fault of a member loses, doubles or hides a write', async (t, network) => {
  const trial = await Trial.start(t, await startCluster(t, { network }), network, seededRandom(1));
  await trial.recover();
  const heldUpMs = {};
  for (const name of ['killed', 'paused', 'cut off from the other members', 'cut off from etcd']) {
    heldUpMs[name] = await trial.outlast(name, MEMBER_FAULTS[name], await trial.primary());
    t.diagnostic(`${name}: writes resumed after ${heldUpMs[name]} ms`);
  }
  t.diagnostic(`history: ${await trial.judge()}`);
  assert.ok(heldUpMs.killed <= RESUME_LIMIT_MS, `writes resumed ${heldUpMs.killed} ms after a death`);
});

if (ROUNDS > 0) {
  testInPrivateNetwork(import.meta.url, `nor do random faults, with seed ${SEED}`, async (t, network) => {
    const cluster = await startCluster(t, { network, members: 3 + (SEED % 2), etcdSize: SEED % 3 === 0 ? 3 : 1 });
    const random = seededRandom(SEED);
    for (let round = 1; round <= ROUNDS; round++) {
      // Lists that are only in memory are not meant to outlast the loss of several members.
      const isPersistent = (round + SEED) % 2 === 1;
      const trial = await Trial.start(t, cluster, network, seededRandom(round), isPersistent ? 'PERSISTENT' : '');
      const names = [...Object.keys(MEMBER_FAULTS), ...Object.keys(CLUSTER_FAULTS)].filter(
        (name) => KINDS.test(name) && (isPersistent || !name.includes('members are killed')),
      );
      const done = [];
      while (done.length < FAULTS_IN_A_ROUND) {
        await sleep(random.integer(1000));
        const [name, victim] = [random.pick(names), random.pick(cluster.members)];
        done.push(name);
        if (name in MEMBER_FAULTS) await trial.outlast(name, MEMBER_FAULTS[name], victim);
        else await trial.endure(name, CLUSTER_FAULTS[name], victim, random);
      }
      t.diagnostic(`round ${round}: ${done.join('; ')}: ${await trial.judge()}`);
    }
  });
}
