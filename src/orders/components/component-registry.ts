import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { messageOf, OrderError } from '../order-error.js';
import { Component, type ComponentType } from './component.js';

/** The kinds of component that pipelines can name, in any letter case. */
export class ComponentRegistry {
  readonly #types = new Map<string, ComponentType>();

  constructor(types: Iterable<ComponentType> = []) {
    for (const type of types) this.register(type);
  }

  register(type: ComponentType): void {
    if (typeof type?.name !== 'string' || !/^[\w.-]+$/.test(type.name) || typeof type.execute !== 'function') {
      throw new OrderError('a component needs a name of letters, digits and dots, and an execute function');
    }
    if (this.find(type.name)) throw new OrderError(`there is already a component ${type.name}`, 'conflict');
    this.#types.set(type.name.toLowerCase(), type);
  }

  /** Registers a module's default export: a component type, or a list of them. It runs with this process's rights. */
  async registerModule(path: string): Promise<void> {
    try {
      const module: { default: ComponentType | ComponentType[] } = await import(pathToFileURL(resolve(path)).href);
      for (const type of [module.default].flat()) this.register(type);
    } catch (error) {
      throw new OrderError(`cannot load components from ${path}: ${messageOf(error)}`);
    }
  }

  find(name: string): ComponentType | undefined {
    return this.#types.get(name.toLowerCase());
  }

  /** All types, or those that suit a stage. */
  list(stage?: string): ComponentType[] {
    const suits = ({ stages }: ComponentType): boolean =>
      stage === undefined || stages === undefined || stages.some((name) => name.toLowerCase() === stage.toLowerCase());
    return [...this.#types.values()].filter(suits);
  }

  create(name: string, config: object = {}): Component {
    const type = this.find(name);
    if (type === undefined) throw new OrderError(`there is no component ${name}`, 'notFound');
    const component = new Component(type);
    component.load(config);
    return component;
  }
}
