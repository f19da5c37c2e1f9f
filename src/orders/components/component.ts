import type { PipelineContext } from '../context/pipeline-context.js';
import type { SiteSettings } from '../context/site-settings.js';
import { Dictionary, type JsonObject } from '../model/dictionary.js';
import type { OrderForm } from '../model/order-form.js';
import { OrderError } from '../order-error.js';
import { type ConfigField, readConfig } from './config-schema.js';

export const SUCCESS = 1 as const;
export const WARNING = 2 as const;
export const FAILURE = 3 as const;
export type ErrorLevel = typeof SUCCESS | typeof WARNING | typeof FAILURE;

/**
 * Keys of the order form, or a function of the configuration that gives them. `item.x` is the key `x` of each item, and
 * a final `*` stands for any ending. In `reads`, a final `?` marks a value that may be missing.
 */
export type Declared<Config> = readonly string[] | { of(config: Config): readonly string[] }['of'];

/** A kind of component. A module adds one by exporting it, or a list of them, as its default. */
export interface ComponentType<Config = JsonObject> {
  /** What pipeline files call it. */
  readonly name: string;
  readonly description?: string;
  /** The stages that it is meant for, by name. Without them it suits any. */
  readonly stages?: readonly string[];
  readonly schema?: readonly ConfigField[];
  readonly reads?: Declared<Config>;
  readonly writes?: Declared<Config>;
  readonly contextReads?: Declared<Config>;
  /** It is refused in a pipeline that is not transacted. */
  readonly needsTransaction?: boolean;
  /** Throws if the configuration cannot work, beyond what the schema says. For `check`; a run does not call it. */
  validate?(config: Config, site: SiteSettings): void | Promise<void>;
  /**
   * Called before any component of the run executes. True means that an earlier run has done this order's work: nothing
   * executes, and the run succeeds.
   */
  isAlreadyDone?(this: Component<Config>, order: OrderForm, context: PipelineContext): Promise<boolean>;
  /** A throw is level 3, with its message in `_Basket_Errors`. One instance serves many runs at once. */
  execute(
    this: Component<Config>,
    order: OrderForm,
    context: PipelineContext,
    flags: number,
  ): ErrorLevel | Promise<ErrorLevel>;
}

/** Types `this.config` within a component's methods. */
export function defineComponent<Config = JsonObject>(type: ComponentType<Config>): ComponentType {
  return type as unknown as ComponentType;
}

/** A component with its configuration. */
export class Component<Config = JsonObject> {
  #config: JsonObject = {};
  #savedJson = '';
  #designMode = false;

  constructor(readonly type: ComponentType<Config>) {
    this.initNew();
  }

  get schema(): readonly ConfigField[] {
    return this.type.schema ?? [];
  }

  get config(): Readonly<Config> {
    return this.#config as Config;
  }

  /** The order is only being tried: a component must do nothing outside the grid, such as charge a card. */
  get designMode(): boolean {
    return this.#designMode;
  }

  /** The configuration differs from what was last loaded or saved. */
  get isDirty(): boolean {
    return JSON.stringify(this.#config) !== this.#savedJson;
  }

  enableDesign(enabled: boolean): void {
    this.#designMode = enabled;
  }

  /** Goes back to the defaults. */
  initNew(): void {
    this.load({});
  }

  /** Takes a saved configuration. What it lacks gets its default. */
  load(values: object): void {
    this.#config = readConfig(this.schema, values);
    this.#savedJson = JSON.stringify(this.#config);
  }

  /** Gives the configuration to keep, which is then no longer dirty. */
  save(): JsonObject {
    this.#savedJson = JSON.stringify(this.#config);
    return this.getConfigData();
  }

  getConfigData(): JsonObject {
    return structuredClone(this.#config);
  }

  /** Changes the settings that `values` names: all of them, or none if one is bad. Null is a setting's default. */
  setConfigData(values: object): void {
    const named = new Dictionary(values);
    const read = readConfig(this.schema, values);
    const changed = Object.entries(read).filter(([name]) => named.has(name));
    this.#config = { ...this.#config, ...Object.fromEntries(changed) };
  }

  /** The required settings that are empty. */
  missingSettings(): string[] {
    return this.schema
      .filter((field) => 'required' in field && field.required && this.#config[field.name] === '')
      .map(({ name }) => name);
  }

  valuesRead(): readonly string[] {
    return this.#declared(this.type.reads);
  }

  valuesWritten(): readonly string[] {
    return this.#declared(this.type.writes);
  }

  contextValuesRead(): readonly string[] {
    return this.#declared(this.type.contextReads);
  }

  /** In design mode, a component whose settings are not complete is passed over with a warning. */
  async execute(order: OrderForm, context: PipelineContext, flags = 0): Promise<ErrorLevel> {
    const missing = this.missingSettings();
    if (missing.length > 0) {
      order.basketErrors.add(`${this.type.name} needs a value for ${missing.join(', ')}`);
      return this.#designMode ? WARNING : FAILURE;
    }
    const level = await this.type.execute.call(this, order, context, flags);
    if (level === SUCCESS || level === WARNING || level === FAILURE) return level;
    throw new OrderError(`execute must give 1, 2 or 3, not ${String(level)}`);
  }

  #declared(declared: Declared<Config> = []): readonly string[] {
    return typeof declared === 'function' ? declared(this.config) : declared;
  }
}
