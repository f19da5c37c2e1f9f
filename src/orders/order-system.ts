import { resolve } from 'node:path';
import { createPool, type Pool, type PoolOptions } from '../client/index.js';
import { type ComponentType, FAILURE } from './components/component.js';
import { ComponentRegistry } from './components/component-registry.js';
import { STOCK_COMPONENTS } from './components/stock-components.js';
import { createContext, createSiteContext } from './context/create-context.js';
import type { DataFunctions } from './context/data-functions.js';
import type { MessageManager } from './context/message-manager.js';
import type { SiteContext } from './context/pipeline-context.js';
import type { QueryMap } from './context/query-map.js';
import { SiteSettings } from './context/site-settings.js';
import { type Mailer, type MailerOptions, startMailer } from './mail/mailer.js';
import { Dictionary } from './model/dictionary.js';
import { newOrderId } from './model/ids.js';
import { OrderForm } from './model/order-form.js';
import { OrderMapping } from './model/order-mapping.js';
import { SimpleList } from './model/simple-list.js';
import { Basket } from './model/typed-orders.js';
import { OrderError } from './order-error.js';
import { checkPipeline, type Problem } from './pipelines/check-pipeline.js';
import type { Pipeline } from './pipelines/pipeline.js';
import type { PipelineDefinition } from './pipelines/pipeline-definition.js';
import { PipelineLoader } from './pipelines/pipeline-loader.js';
import { PipelineStore } from './pipelines/pipeline-store.js';
import { type RunOptions, type RunResult, runPipelines } from './pipelines/run-pipeline.js';
import { BasketStore } from './store/basket-store.js';
import { Catalog } from './store/catalog.js';
import { OrderStore } from './store/order-store.js';
import { ShopperStore } from './store/shopper-store.js';
import { hasTables } from './store/tables.js';

export interface OrderSystemOptions {
  /** As for `createPool`. */
  readonly connection?: string | PoolOptions;
  /** The path of a settings file, or the settings. */
  readonly site?: string | SiteSettings | object;
  /** More kinds of component, or the paths of modules that export them. */
  readonly components?: readonly (ComponentType | string)[];
}

/**
 * Connects to a grid on which `initOrders` has run.
 *
 * @example
 * const shop = await openOrderSystem({ connection: 'localhost:1527', site: 'site.json' });
 * await shop.baskets.addItem('ana', '016-001', 2);
 * const { order } = await shop.price('ana');
 */
export async function openOrderSystem(options: OrderSystemOptions = {}): Promise<OrderSystem> {
  const { connection = {}, site: given, components = [] } = options;
  const site = await toSiteSettings(given);
  const registry = await createRegistry(site, components);
  const system = new OrderSystem(connection, site, registry);
  try {
    if (await hasTables(system.grid)) return system;
    throw new OrderError('the grid has no order tables; run gridd orders init', 'notFound');
  } catch (error) {
    await system.close();
    throw error;
  }
}

export async function toSiteSettings(site: OrderSystemOptions['site']): Promise<SiteSettings> {
  if (site instanceof SiteSettings) return site;
  return typeof site === 'string' ? SiteSettings.read(site) : new SiteSettings(site);
}

/** The stock components, those of the site's `components` setting, and `more`. */
export async function createRegistry(
  site: SiteSettings,
  more: readonly (ComponentType | string)[] = [],
): Promise<ComponentRegistry> {
  const registry = new ComponentRegistry(STOCK_COMPONENTS);
  for (const path of site.list('components')) await registry.registerModule(resolve(site.folder, String(path)));
  for (const type of more) {
    if (typeof type === 'string') await registry.registerModule(type);
    else registry.register(type);
  }
  return registry;
}

/** A site's stores and pipelines, on one pool of connections. */
export class OrderSystem implements SiteContext {
  readonly grid: Pool;
  readonly messages: MessageManager;
  readonly queries: QueryMap;
  readonly data: DataFunctions;
  readonly mapping: OrderMapping;
  readonly catalog: Catalog;
  readonly shoppers: ShopperStore;
  readonly baskets: BasketStore;
  readonly orders: OrderStore;
  readonly pipelines: PipelineStore;
  readonly #connection: string | PoolOptions;
  readonly #loader: PipelineLoader;
  readonly #mailers: Mailer[] = [];

  constructor(
    connection: string | PoolOptions,
    readonly site: SiteSettings,
    readonly registry: ComponentRegistry,
  ) {
    ({ messages: this.messages, queries: this.queries, data: this.data } = createSiteContext(site));
    this.mapping = new OrderMapping().extend(site.section('mapping').toJSON());
    this.#connection = connection;
    this.grid = createPool(connection);
    this.catalog = new Catalog(this.grid);
    this.shoppers = new ShopperStore(this.grid);
    this.baskets = new BasketStore(this.grid);
    this.orders = new OrderStore(this.grid);
    this.pipelines = new PipelineStore(this.grid);
    this.#loader = new PipelineLoader(this.pipelines, registry);
  }

  /** The site's settings name an SMTP server. */
  get canSendMail(): boolean {
    return this.site.section('mail').text('url') !== '';
  }

  /** Runs a stored pipeline, or a definition. An `OrderForm` is changed in place; a `Basket` or plain object is copied. */
  async run(pipeline: string | PipelineDefinition, order: object, options: RunOptions = {}): Promise<RunResult> {
    const chain = await this.#loader.chain(pipeline, options.trial);
    if (order instanceof OrderForm) return runPipelines(chain, order, this, this.grid, options);
    const form = order instanceof Basket ? this.mapping.toForm(order) : new OrderForm(order);
    return runPipelines(chain, form, this, this.grid, options);
  }

  /** `name` is what it would be saved as. */
  async check(definition: PipelineDefinition, name?: string): Promise<Problem[]> {
    const problems: Problem[] = [];
    let earlier: Pipeline[] = [];
    try {
      if (definition.runFirst !== undefined) earlier = await this.#loader.chain(definition.runFirst);
      if (earlier.some((pipeline) => pipeline.name.toLowerCase() === name?.toLowerCase())) {
        throw new OrderError(`${name} would run before itself`);
      }
    } catch (error) {
      if (!(error instanceof OrderError)) throw error;
      problems.push({ severity: 'error', message: `runFirst: ${error.message}` });
    }
    const values = createContext(this, { grid: this.grid }).values.keys();
    const queries = Array.from(this.queries, ({ name }) => name);
    const contextNames = ['MessageManager', 'QueryMap', 'DataFunctions', ...values, ...queries];
    return [
      ...problems,
      ...(await checkPipeline(definition, { registry: this.registry, site: this.site, earlier, contextNames })),
    ];
  }

  /** Runs `plan` on the shopper's basket, with `values` such as an address on top. The values are not saved. */
  async price(shopperId: string, values: object = {}, options: RunOptions = {}): Promise<RunResult> {
    const basket = await this.baskets.snapshot(shopperId);
    const result = await this.run('plan', withValues(basket.form, values), options);
    if (result.succeeded && !options.trial) await basket.keepCorrections(result.order);
    return result;
  }

  /**
   * Runs `purchase` on the shopper's basket, and removes the basket in the same transaction. Give the basket's `order_id`
   * among the values: a repeat, as after a lost connection or a second click, then gives the order that was placed.
   */
  async checkout(shopperId: string, values: object = {}, options: RunOptions = {}): Promise<RunResult> {
    const basket = await this.baskets.snapshot(shopperId);
    const basketId = basket.form.text('order_id');
    const form = withValues(basket.form, values);
    const orderId = form.text('order_id');
    const isOtherOrder = orderId !== basketId && (await this.orders.get(orderId)) !== undefined;
    // The shopper has begun a new basket since placing this order.
    if (isOtherOrder) form.set('items', new SimpleList());
    const result = await this.run('purchase', form, {
      ...options,
      finish: async (context) => {
        await options.finish?.(context);
        if (await basket.remove(context.grid)) return;
        throw new OrderError('the basket changed during the checkout; please review it', 'conflict');
      },
    }).catch(async (error) => {
      // The basket's id has been used up by a run outside `checkout`. Without a new one it could never be placed.
      const isSpent = error instanceof OrderError && error.kind === 'conflict' && orderId === basketId;
      if (isSpent && !options.trial) await this.baskets.update(shopperId, (kept) => kept.set('order_id', newOrderId()));
      throw error;
    });
    if (options.trial || isOtherOrder) return result;
    if (result.alreadyDone) await basket.remove(this.grid);
    else if (!result.succeeded && result.level < FAILURE) await basket.keepCorrections(result.order);
    return result;
  }

  /** Sends queued mail until it, or this system, is closed. Several processes may each run one. */
  async startMailer(options?: MailerOptions): Promise<Mailer> {
    const mailer = await startMailer(this.#connection, this.site, options);
    this.#mailers.push(mailer);
    return mailer;
  }

  async close(): Promise<void> {
    await Promise.all(this.#mailers.splice(0).map((mailer) => mailer.close()));
    await this.grid.close();
  }
}

/** Whose basket it is and what it holds are not the caller's to say, and an empty `order_id` is none. */
function withValues(basket: OrderForm, values: object): OrderForm {
  const given = new Dictionary(values);
  for (const key of ['shopper_id', 'items']) given.delete(key);
  if (given.text('order_id') === '') given.delete('order_id');
  return basket.assign(given);
}
