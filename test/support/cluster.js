import assert from 'node:assert/strict';
import { cpSync, existsSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { connect } from 'gridd/client';
import { startEtcd } from '../../build/tools/services/etcd.js';
import { freePort } from '../../build/tools/services/free-port.js';
import { MemberProcess } from '../../build/tools/services/member-process.js';
import { afterTest, temporaryFolder } from './grid.js';
import { ADMIN, createUserSql } from './users.js';

const SECRET = 'the secret of a test cluster';

/** A `MemberProcess`, so with `pause`, `resume`, `kill`, `stop` and `start`, that has a connected `client`. */
class Member extends MemberProcess {
  #cluster;
  #clients = [];

  constructor(cluster, name, launch) {
    super(launch);
    this.#cluster = cluster;
    this.name = name;
  }

  /** It talks to this member alone, unless the options say otherwise. It is closed after the test. */
  async connect(options) {
    const alone = { routing: false, reconnect: false };
    const client = await connect({ host: this.host, port: this.port, ...alone, ...this.#cluster.login, ...options });
    this.#clients.push(client);
    return client;
  }

  async start(args = []) {
    const locators = this.#cluster.etcd.endpoints.map((endpoint) => `http://${endpoint}`);
    await super.start([`--locators=${locators}`, `--member-name=${this.name}`, ...args]);
    this.client = await this.connect();
  }

  /** Starts it as a single server. */
  async startAlone() {
    await super.start();
    this.client = await this.connect();
  }

  /** Stops it in good order if it still runs, and starts it on the same folder and port. */
  async restart(args) {
    await this.stop();
    await this.start(args);
  }

  /** The entries of its log, as objects. */
  log() {
    const path = join(this.dir, 'gridd.log');
    const lines = existsSync(path) ? readFileSync(path, 'utf8').split('\n').slice(0, -1) : [];
    return lines.map((line) => JSON.parse(line));
  }

  async close() {
    await this.kill();
    await Promise.all(this.#clients.splice(0).map((client) => client.close()));
  }
}

/**
 * Starts a real etcd, and members in processes of their own. The test fails if one of them crashes.
 *
 * | Option | |
 * | --- | --- |
 * | `members` | How many, 3 by default; or the options of `add` for each |
 * | `args`, `env` | For every member |
 * | `etcdSize` | 1 by default |
 * | `network` | From `testInPrivateNetwork`. Each member is then a host of its own, and clients log in as `admin`. |
 *
 * Gives `{ etcd, members, login, add({ args, env, dir }), define(...) }`; `define` is `add` without starting.
 * If TEST_KEEP_LOGS names a folder, the members' logs are copied there.
 */
export async function startCluster(t, { members = 3, args = [], env, etcdSize, network } = {}) {
  const root = temporaryFolder(t);
  const etcd = await startEtcd({ size: etcdSize, host: network?.etcdHost });
  afterTest(t, etcd.stop);
  const cluster = {
    etcd,
    members: [],
    login: network && ADMIN,
    async define(options = {}) {
      const name = `member-${cluster.members.length + 1}`;
      const member = new Member(cluster, name, {
        dir: options.dir ?? join(root, name),
        args: [...args, ...(options.args ?? [])],
        env: { GRIDD_AUDIT_MEMORY: '1', GRIDD_CLUSTER_SECRET: SECRET, ...env, ...options.env },
        ...(await network?.addHost()),
      });
      member.port = await freePort();
      cluster.members.push(member);
      return member;
    },
    async add(options) {
      const member = await cluster.define(options);
      await member.start();
      return member;
    },
  };
  afterTest(t, async () => {
    await Promise.all(cluster.members.map((member) => member.close()));
    if (process.env.TEST_KEEP_LOGS) for (const member of cluster.members) keepLog(member, process.env.TEST_KEEP_LOGS);
  });
  // After the cleanups, since a failure would end them.
  t.after(() => {
    for (const { name, crash, output } of cluster.members) assert.ok(!crash, `${name} crashed: ${output}`);
  });

  for (const options of Array.isArray(members) ? members : new Array(members).fill()) await cluster.define(options);
  const [first, ...others] = cluster.members;
  if (network) await createAdmin(first.dir);
  await first?.start();
  await Promise.all(others.map((member) => member.start()));
  return cluster;
}

/** A server listens beyond loopback only once there is a user. */
async function createAdmin(dir) {
  const server = await (await import('gridd')).startServer({ dir });
  const client = await connect(server);
  await client.query(createUserSql(ADMIN.user, 'ADMIN'));
  await client.close();
  await server.stop();
}

function keepLog({ dir }, folder) {
  const path = join(dir, 'gridd.log');
  if (existsSync(path)) cpSync(path, join(folder, `${basename(dir)}.log`));
}
