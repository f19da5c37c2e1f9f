import type { Cost, KeyCluster } from './key-cluster.js';

async function spentBy(clusters: readonly KeyCluster[]): Promise<Cost> {
  const total = { messages: 0, cpuMicros: 0 };
  for (const cluster of clusters) {
    const { messages, cpuMicros } = await cluster.spent();
    total.messages += messages;
    total.cpuMicros += cpuMicros;
  }
  return total;
}

/** What the clusters spend for each of the units that `work` says it did, less what it costs to ask them. */
export async function costOf(clusters: readonly KeyCluster[], work: () => Promise<number>): Promise<Cost> {
  const [start, before] = [await spentBy(clusters), await spentBy(clusters)];
  const count = await work();
  const after = await spentBy(clusters);
  const each = (field: keyof Cost): number =>
    Math.max(0, after[field] - before[field] - (before[field] - start[field])) / count;
  return { messages: each('messages'), cpuMicros: each('cpuMicros') };
}
