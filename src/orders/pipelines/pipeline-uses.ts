import { OrderError } from '../order-error.js';
import type { PipelineStore } from './pipeline-store.js';

/** What the shop's API runs. */
export const SHOP_PIPELINES = ['product', 'plan', 'purchase'];

/** A sentence for each thing that would stop working without the pipeline. */
export async function usesOfPipeline(pipelines: PipelineStore, written: string): Promise<string[]> {
  const name = written.toLowerCase();
  const uses = SHOP_PIPELINES.includes(name) ? [`the shop cannot work without ${name}`] : [];
  for (const other of await pipelines.list()) {
    // One that cannot be read, or has just gone, runs nothing.
    const stored = await pipelines.load(other.name).catch((error) => {
      if (!(error instanceof OrderError)) throw error;
    });
    if (stored?.definition.runFirst?.toLowerCase() === name) uses.push(`${other.name} runs ${name} first`);
  }
  return uses;
}
