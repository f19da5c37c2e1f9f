import assert from 'node:assert/strict';
import { type Client, connect } from 'gridd/client';
import { type GriddCluster, startGriddCluster } from '../../tools/services/gridd-cluster.js';
import { scatteredKeys } from '../workloads/workload.js';

export type KeyOperation = 'read' | 'write';

export interface Cost {
  readonly messages: number;
  readonly cpuMicros: number;
}

/** A cluster with a table that has one spare copy, and a routing client that works on all of its rows. */
export class KeyCluster {
  private constructor(
    private readonly cluster: GriddCluster,
    private readonly client: Client,
    private readonly nextKey: () => number,
  ) {}

  static async start(size: number, rowCount: number): Promise<KeyCluster> {
    const cluster = await startGriddCluster(size);
    let client: Client | undefined;
    try {
      client = await connect({ host: cluster.host, port: cluster.port, unordered: true });
      await client.query('CREATE TABLE pairs (id INT PRIMARY KEY, uses INT) PARTITION BY PRIMARY KEY REDUNDANCY 1');
      await client.query(`INSERT INTO pairs SELECT generate_series(0, ${rowCount - 1}), 0`);
      return new KeyCluster(cluster, client, scatteredKeys(rowCount));
    } catch (error) {
      await Promise.all([client?.close(), cluster.stop()]);
      throw error;
    }
  }

  get size(): number {
    return this.cluster.members.filter(({ isRunning }) => isRunning).length;
  }

  /** The members after the first `size` hand their buckets over, and leave. */
  async shrinkTo(size: number): Promise<void> {
    await Promise.all(this.cluster.members.slice(size).map((member) => member.stop()));
  }

  async read(): Promise<void> {
    const key = this.nextKey();
    const { rows } = await this.client.query('SELECT id FROM pairs WHERE id = ?', [key]);
    assert.equal(rows[0].id, key);
  }

  async write(): Promise<void> {
    const { rowCount } = await this.client.query('UPDATE pairs SET uses = uses + 1 WHERE id = ?', [this.nextKey()]);
    assert.equal(rowCount, 1);
  }

  /** By all members and all of their threads, since they started. */
  async spent(): Promise<Cost> {
    const sql = 'SELECT sum(messages_sent)::float8, sum(cpu_micros)::float8 FROM sys.members';
    const [[messages, cpuMicros]] = (await this.client.query(sql, [], { rowMode: 'array' })).rows as number[][];
    return { messages, cpuMicros };
  }

  async stop(): Promise<void> {
    await this.client.close();
    await this.cluster.stop();
  }
}
