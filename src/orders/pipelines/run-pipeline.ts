import { ConnectionError, GriddError } from '../../client/index.js';
import { type ErrorLevel, FAILURE, SUCCESS } from '../components/component.js';
import { type ContextOptions, createContext } from '../context/create-context.js';
import type { GridConnection, PipelineContext, SiteContext } from '../context/pipeline-context.js';
import { cardHider } from '../model/card-data.js';
import type { OrderForm } from '../model/order-form.js';
import { SimpleList } from '../model/simple-list.js';
import { messageOf, OrderError } from '../order-error.js';
import type { Pipeline, Step } from './pipeline.js';
import { type TraceStep, watchChanges } from './trace.js';

export interface RunOptions extends ContextOptions {
  /** Records what each component changed. */
  readonly trace?: boolean;
  /** Tries the order: components are in design mode, and every write to the grid is rolled back. */
  readonly trial?: boolean;
  /** Passed to each component. 0 by default. */
  readonly flags?: number;
  /** The caller's own last step of a run that has succeeded, within its transaction. A throw fails the run. */
  readonly finish?: (context: PipelineContext) => Promise<void>;
}

export interface RunResult {
  /** The form that was passed in, as the components left it. */
  readonly order: OrderForm;
  /** The highest level that a component gave. */
  readonly level: ErrorLevel;
  /** It ran to its end below level 3. The writes of a transacted pipeline are then committed, except in a trial. */
  readonly succeeded: boolean;
  /** An earlier run had done this order's work, so no component executed. */
  readonly alreadyDone: boolean;
  /** The component whose level stopped the run. */
  readonly stoppedAt?: { readonly pipeline: string; readonly stage: string; readonly component: string };
  /** The messages in `_Basket_Errors` and `_Purchase_Errors`. */
  readonly errors: readonly string[];
  /** Empty unless it was asked for. */
  readonly trace: readonly TraceStep[];
}

const ERROR_LISTS = ['_Basket_Errors', '_Purchase_Errors'];
/** Unwinds the transaction of a run that must not commit. */
const ROLL_BACK = new Error('the run is rolled back');

/**
 * Runs pipelines in turn as one run: each but the last must give level 1. A failure of a component is in the result.
 * A lost connection is thrown, since then nobody knows the outcome: run the same order again.
 */
export async function runPipelines(
  pipelines: readonly Pipeline[],
  order: OrderForm,
  site: SiteContext,
  grid: GridConnection,
  options: RunOptions = {},
): Promise<RunResult> {
  const transacted = pipelines.some(({ definition }) => definition.transacted);
  const needy = pipelines.flatMap(({ steps }) => steps).find(({ component }) => component.type.needsTransaction);
  if (needy && !transacted) throw new OrderError(`${needy.component.type.name} needs a transacted pipeline`);
  for (const key of ERROR_LISTS) order.set(key, new SimpleList());
  if (!transacted && !options.trial) {
    return runSteps(pipelines, order, createContext(site, { ...options, grid, order }), options);
  }

  const undos: (() => Promise<void>)[] = [];
  let result: RunResult | undefined;
  try {
    return await grid.transaction(async (tx) => {
      result = await runSteps(pipelines, order, createContext(site, { ...options, grid: tx, order, undos }), options);
      if (result.succeeded && !result.alreadyDone && !options.trial) return result;
      // While the locks are held, so that a second try of this order cannot meet half-undone work.
      await undo(undos, order);
      throw ROLL_BACK;
    });
  } catch (error) {
    if (error === ROLL_BACK && result) return { ...result, errors: order.errors };
    if (error instanceof ConnectionError) throw error;
    await undo(undos, order);
    if (!(result && error instanceof GriddError)) throw error;
    order.basketErrors.add(cardHider(order)(`nothing was committed: ${error.message}`));
    return { ...result, level: FAILURE, succeeded: false, errors: order.errors };
  }
}

async function runSteps(
  pipelines: readonly Pipeline[],
  order: OrderForm,
  context: PipelineContext,
  options: RunOptions,
): Promise<RunResult> {
  const trace: TraceStep[] = [];
  let level: ErrorLevel = SUCCESS;
  const end = (more?: Partial<RunResult>): RunResult => {
    const succeeded = level < FAILURE && more?.stoppedAt === undefined;
    return { order, level, succeeded, alreadyDone: false, errors: order.errors, trace, ...more };
  };
  for (const { component } of pipelines.flatMap(({ steps }) => steps)) {
    const { isAlreadyDone } = component.type;
    if (isAlreadyDone && (await isAlreadyDone.call(component, order, context))) return end({ alreadyDone: true });
  }
  for (const pipeline of pipelines) {
    let firstComplaint: RunResult['stoppedAt'];
    for (const step of pipeline.steps) {
      const place = { pipeline: pipeline.name, stage: step.stage, component: step.component.type.name };
      const changes = options.trace ? watchChanges(order) : undefined;
      const startMs = performance.now();
      const given = await execute(step, order, context, options.flags ?? 0);
      const durationMs = performance.now() - startMs;
      if (changes) {
        trace.push({ ...place, index: step.index, label: step.label, level: given, durationMs, changes: changes() });
      }
      if (given > level) level = given;
      if (given > step.tolerance) return end({ stoppedAt: place });
      if (given > SUCCESS) firstComplaint ??= place;
    }
    if (firstComplaint && pipeline !== pipelines.at(-1)) return end({ stoppedAt: firstComplaint });
  }
  try {
    if (level < FAILURE) await options.finish?.(context);
  } catch (error) {
    if (error instanceof ConnectionError) throw error;
    order.basketErrors.add(cardHider(order)(messageOf(error)));
    level = FAILURE;
  }
  return end();
}

async function execute(
  { component }: Step,
  order: OrderForm,
  context: PipelineContext,
  flags: number,
): Promise<ErrorLevel> {
  let level: ErrorLevel = FAILURE;
  let failure: string | undefined;
  try {
    level = await component.execute(order, context, flags);
    order.roundAmounts();
  } catch (error) {
    if (error instanceof ConnectionError) throw error;
    level = FAILURE;
    failure = `${component.type.name}: ${messageOf(error)}`;
  }
  for (const key of ERROR_LISTS) {
    // A script may have put a message in place of the list.
    const value = order.get(key);
    if (!(value instanceof SimpleList)) order.set(key, new SimpleList(value === null ? [] : [value]));
  }
  if (failure !== undefined) order.basketErrors.add(failure);
  if (level > SUCCESS) hideCardInErrors(order);
  return level;
}

function hideCardInErrors(order: OrderForm): void {
  const hide = cardHider(order);
  for (const list of [order.basketErrors, order.purchaseErrors]) {
    for (const [index, message] of [...list].entries()) if (typeof message === 'string') list.set(index, hide(message));
  }
}

async function undo(undos: (() => Promise<void>)[], order: OrderForm): Promise<void> {
  for (const work of undos.splice(0).reverse()) {
    await work().catch((error) => order.purchaseErrors.add(cardHider(order)(messageOf(error))));
  }
}
