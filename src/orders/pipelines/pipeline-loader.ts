import { LRUCache } from 'lru-cache';
import type { ComponentRegistry } from '../components/component-registry.js';
import { OrderError } from '../order-error.js';
import { buildPipeline, type Pipeline } from './pipeline.js';
import type { PipelineDefinition } from './pipeline-definition.js';
import { parsePipeline } from './pipeline-file.js';
import type { PipelineStore } from './pipeline-store.js';

const MAX_CACHED = 100;
const MAX_CHAIN = 8;

/** Gives the pipelines of a run. It asks the grid each time, so a saved change applies to the very next order. */
export class PipelineLoader {
  readonly #store: PipelineStore;
  readonly #registry: ComponentRegistry;
  readonly #built = new LRUCache<string, { text: string; pipeline: Pipeline }>({ max: MAX_CACHED });

  constructor(store: PipelineStore, registry: ComponentRegistry) {
    this.#store = store;
    this.#registry = registry;
  }

  /** The pipeline, after those that run before it. */
  async chain(target: string | PipelineDefinition, designMode = false): Promise<Pipeline[]> {
    const last =
      typeof target === 'string'
        ? await this.#load(target, designMode)
        : buildPipeline('(unsaved)', target, this.#registry, designMode);
    const chain = [last];
    for (let name = last.definition.runFirst; name !== undefined; name = chain[0].definition.runFirst) {
      if (chain.length === MAX_CHAIN)
        throw new OrderError(`runFirst goes in a circle, or past ${MAX_CHAIN} pipelines, at ${name}`);
      chain.unshift(await this.#load(name, designMode));
    }
    return chain;
  }

  async #load(name: string, designMode: boolean): Promise<Pipeline> {
    const text = await this.#store.currentText(name);
    const key = `${designMode} ${name}`;
    const cached = this.#built.get(key);
    if (cached?.text === text) return cached.pipeline;
    const pipeline = buildPipeline(name, parsePipeline(text, `pipeline ${name}`), this.#registry, designMode);
    this.#built.set(key, { text, pipeline });
    return pipeline;
  }
}
