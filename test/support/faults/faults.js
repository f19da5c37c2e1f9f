import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { eventually } from '../eventually.js';
import { scalarOf } from '../sql-checks.js';

/**
 * What can befall a member. Each is given `{ victim, others, network }`, does its harm, and gives what repairs it.
 * While it lasts, the others must come to take writes to every bucket.
 */
export const MEMBER_FAULTS = {
  async killed({ victim }) {
    await victim.kill();
    return () => victim.start();
  },
  paused({ victim }) {
    victim.pause();
    return () => victim.resume();
  },
  'cut off from the other members'({ victim, others, network }) {
    for (const other of others) network.cut(victim.host, other.host);
    return () => network.heal();
  },
  async 'cut off from etcd'({ victim, others, network }) {
    const client = await others[0].connect();
    network.cut(victim.host, network.etcdHost);
    // Until its lease runs out, nothing is amiss.
    const state = () =>
      sleep(100).then(() => scalarOf(client, 'SELECT state FROM sys.members WHERE name = ?', [victim.name]));
    await eventually(async () => assert.equal(await state(), 'away'));
    return () => network.heal();
  },
  'cut off from everything but its clients'({ victim, others, network }) {
    for (const host of [network.etcdHost, ...others.map((other) => other.host)]) network.cut(victim.host, host);
    return () => network.heal();
  },
  async stopped({ victim }) {
    await victim.stop();
    return () => victim.start();
  },
  async 'killed and started at once'({ victim }) {
    await victim.kill();
    await victim.start();
    return () => {};
  },
};

async function killAll(members, random) {
  await Promise.all(members.map((member) => member.kill()));
  const order = members.map((member) => [random.integer(100), member]).sort(([a], [b]) => a - b);
  return async () => {
    for (const [, member] of order) await member.start();
  };
}

/** The same, also given `etcd` and `random`, for harm during which the cluster need not take writes. */
export const CLUSTER_FAULTS = {
  'a member pauses for a while': MEMBER_FAULTS.paused,
  'a member is cut off for a while': MEMBER_FAULTS['cut off from everything but its clients'],
  'two members lose each other'({ victim, others, network, random }) {
    network.cut(victim.host, random.pick(others).host);
    return () => network.heal();
  },
  'a member is not heard'({ victim, others, network }) {
    for (const other of others) network.drop(victim.host, other.host);
    return () => network.heal();
  },
  'an etcd node pauses'({ etcd, random }) {
    const node = random.pick(etcd.nodes);
    node.signal('SIGSTOP');
    return () => node.signal('SIGCONT');
  },
  async 'an etcd node is killed'({ etcd, random }) {
    const node = random.pick(etcd.nodes);
    await node.kill();
    return () => node.start();
  },
  'two members are killed': ({ victim, others, random }) => killAll([victim, random.pick(others)], random),
  'all members are killed': ({ victim, others, random }) => killAll([victim, ...others], random),
  async 'buckets are rebalanced'({ victim }) {
    await (await victim.connect()).query('CALL SYS.REBALANCE_ALL_BUCKETS()');
    return () => {};
  },
};
