// A network for a test alone. The test runs again in a new network namespace, and makes its bridge and its firewall
// rules there. No namespace has a name: each ends with the last process in it, so nothing is left on the machine.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readlinkSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { ensureDebianPackage } from '../../build/tools/services/debian-package.js';
import { etcdProgram } from '../../build/tools/services/etcd.js';
import { afterTest } from './grid.js';

const NFT = '/usr/sbin/nft';
const IP = '/sbin/ip';
/** Reserved for examples by RFC 5737. */
const SUBNET = '192.0.2';
const CLIENT_HOST = `${SUBNET}.253`;
const ETCD_HOST = `${SUBNET}.254`;

const ownNamespace = () => readlinkSync('/proc/self/ns/net');
const inner = process.env.TEST_PRIVATE_NETWORK && JSON.parse(process.env.TEST_PRIVATE_NETWORK);

/** As `test`, where `work(t, network)` runs in a process of its own. `fileUrl` is the test file's `import.meta.url`. */
export function testInPrivateNetwork(fileUrl, name, work) {
  if (inner) {
    if (inner.name === name) test(name, (t) => work(t, new PrivateNetwork(t)));
    return;
  }
  test(name, async (t) => {
    // There is no way out to the package archive from inside.
    etcdProgram();
    ensureDebianPackage('nftables', NFT);
    ensureDebianPackage('iproute2', IP);
    const { NODE_TEST_CONTEXT, ...env } = process.env;
    env.TEST_PRIVATE_NETWORK = JSON.stringify({ name, outside: ownNamespace() });
    const unshare = ['--net', ...(process.getuid() === 0 ? [] : ['--map-root-user'])];
    const command = [process.execPath, '--test-reporter=spec', fileURLToPath(fileUrl)];
    const child = spawn('unshare', [...unshare, ...command], { env, stdio: ['ignore', 'pipe', 'pipe'] });
    const [stdout, stderr, [status]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'exit')]);
    assert.ok(status === 0 && /^ℹ pass [1-9]/m.test(stdout), `${stdout}${stderr}`);
    for (const [, note] of stdout.matchAll(/^ *ℹ (.*:.*)$/gm)) t.diagnostic(note);
  });
}

function run(wrapper, command, input) {
  const [program, ...args] = [...wrapper, ...command];
  execFileSync(program, args, { input });
}

/** Hosts on one bridge. The test's clients and etcd have an address each, on the bridge itself. */
class PrivateNetwork {
  etcdHost = ETCD_HOST;
  #t;
  /** What runs a command at each address. */
  #wrappers = new Map([[ETCD_HOST, []]]);
  #cuts = [];

  constructor(t) {
    assert.notEqual(ownNamespace(), inner.outside, "this is the machine's own network");
    // Ctrl-C and time limits must still run the handlers that end the members.
    for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit(1));
    this.#t = t;
    const addresses = [CLIENT_HOST, ETCD_HOST].map((host) => `addr add ${host}/24 dev hub`);
    this.#ip([], 'link set lo up', 'link add hub type bridge', ...addresses, 'link set hub up');
  }

  /** Gives `{ host, wrapper }`: its address, and the words that run a command on it. */
  async addHost() {
    const number = this.#wrappers.size;
    const host = `${SUBNET}.${number}`;
    // It holds the namespace until its input ends, which is when this process does at the latest.
    const holder = spawn('unshare', ['--net', 'cat'], { stdio: ['pipe', 'pipe', 'inherit'] });
    const wrapper = ['nsenter', `--net=/proc/${holder.pid}/ns/net`];
    this.#wrappers.set(host, wrapper);
    afterTest(this.#t, () => holder.stdin.end());
    holder.stdin.write('\n');
    await once(holder.stdout, 'data');
    const pair = `link add port${number} type veth peer name eth0 netns ${holder.pid}`;
    this.#ip([], pair, `link set port${number} master hub up`);
    this.#ip(wrapper, 'link set lo up', `addr add ${host}/24 dev eth0`, 'link set eth0 up');
    return { host, wrapper };
  }

  /** Silently drops what `from` sends to `to`. */
  drop(from, to) {
    this.#cuts.push({ from, to });
    this.#applyRules(to);
  }

  cut(one, other) {
    this.drop(one, other);
    this.drop(other, one);
  }

  heal() {
    for (const host of new Set(this.#cuts.splice(0).map(({ to }) => to))) this.#applyRules(host);
  }

  #applyRules(host) {
    const rules = this.#cuts
      .filter(({ to }) => to === host)
      .map(({ from }) => `ip saddr ${from} ip daddr ${host} drop`);
    const chain = ['type filter hook input priority 0', ...rules].join('\n');
    run(this.#wrappers.get(host), [
      NFT,
      ['add table ip cuts', 'flush table ip cuts', `table ip cuts { chain input {\n${chain}\n};}`].join('\n'),
    ]);
  }

  #ip(wrapper, ...commands) {
    run(wrapper, [IP, '-batch', '-'], `${commands.join('\n')}\n`);
  }
}
