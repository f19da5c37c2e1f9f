import assert from 'node:assert/strict';
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { inspect } from 'node:util';
import { afterTest } from '../grid.js';
import { scalarOf } from '../sql-checks.js';
import { settled } from './settled.js';
import { Workload } from './workload.js';

const SHOWN_PROBLEMS = 5;
const MAX_FAULT_MS = 6000;

/** A workload that runs on a cluster while faults are visited on it, and the verdict on its history. */
export class Trial {
  #events = [];

  static async start(t, cluster, network, random, listClauses) {
    const workload = new Workload(random);
    await workload.create(await cluster.members[0].connect(), listClauses);
    await settled(cluster);
    for (const member of cluster.members) workload.addClients(member);
    workload.addClients(cluster.members[1], true);
    afterTest(t, () => void workload.stop());
    return Object.assign(new Trial(), { cluster, network, workload });
  }

  note(event) {
    if (process.env.TEST_KEEP_LOGS)
      appendFileSync(join(process.env.TEST_KEEP_LOGS, 'events.log'), `${new Date().toISOString()} ${event}\n`);
    this.#events.push(`${Math.round(performance.now())} ms, ${new Date().toISOString()}: ${event}`);
  }

  /** The member whose loss matters most: the primary of the first list. */
  async primary() {
    const sql = "SELECT primary_member FROM sys.buckets WHERE table_name = 'lists' ORDER BY bucket_id LIMIT 1";
    const name = await scalarOf(await this.cluster.members[0].connect(), sql);
    return this.cluster.members.find((member) => member.name === name);
  }

  /**
   * Lets one of `MEMBER_FAULTS` last until the others take writes again. Then it asks the victim for every list, which
   * is when a deposed primary would give old ones, and repairs it. Gives the milliseconds that writes were held up.
   */
  async outlast(name, fault, victim) {
    const { cluster, network, workload } = this;
    const others = cluster.members.filter((member) => member !== victim);
    const [write, read] = await Promise.all([workload.prepareWrites(others[0]), workload.prepareReads(victim)]);
    this.note(`${victim.name} is ${name}`);
    const startMs = performance.now();
    const repair = await fault({ victim, others, network });
    await write();
    const heldUpMs = Math.round(performance.now() - startMs);
    this.note('writes have resumed');
    const reading = read();
    await Promise.race([reading, sleep(200)]);
    await repair();
    this.note('repaired');
    await reading;
    await this.recover();
    return heldUpMs;
  }

  /** Lets one of `CLUSTER_FAULTS` last for a random time, which may end in the middle of a failover. */
  async endure(name, fault, victim, random) {
    const { cluster, network } = this;
    const others = cluster.members.filter((member) => member !== victim);
    this.note(`${name} (${victim.name})`);
    const repair = await fault({ victim, others, network, etcd: cluster.etcd, random });
    await sleep(random.integer(MAX_FAULT_MS));
    this.note('repairing');
    await repair();
    await this.recover();
  }

  /** Waits until the cluster is whole, and every member takes writes. */
  async recover() {
    await settled(this.cluster);
    this.note('the buckets have settled');
    await Promise.all(this.cluster.members.map(async (member) => (await this.workload.prepareWrites(member))()));
    this.note('the cluster is whole');
  }

  /** Ends the workload, and checks its history against what each member then says. */
  async judge() {
    await this.workload.stop();
    for (const member of this.cluster.members) {
      const { name } = member;
      const problems = await this.workload.check(await member.connect());
      const shown = inspect(problems.slice(0, SHOWN_PROBLEMS), { depth: 3, maxArrayLength: 40, breakLength: 200 });
      assert.ok(
        problems.length === 0,
        `${problems.length} problems, by ${name}:\n${shown}\n${this.#events.join('\n')}`,
      );
    }
    return this.workload.history.summary();
  }
}
