import type { ErrorLevel } from '../components/component.js';
import type { PipelineContext } from '../context/pipeline-context.js';
import { Dictionary, type JsonObject } from '../model/dictionary.js';
import type { OrderForm } from '../model/order-form.js';
import { ContainerTable } from './host/container-table.js';
import { ScriptHost } from './host/script-host.js';
import type { ScriptInput, ScriptJob, ScriptOutput } from './messages.js';
import { MAX_MESSAGE_CHARACTERS } from './sandbox/limits.js';
import { runInSandbox } from './sandbox/script-pool.js';
import { ScriptError } from './script-error.js';

export type Script = Omit<ScriptJob, 'input'> & { readonly config: JsonObject };

/**
 * Runs a script's entry points. It works on copies: the order and the context's lists change only if it ends well.
 * @throws ScriptError
 */
export async function runScript(
  { config, ...job }: Script,
  order: OrderForm,
  context: PipelineContext,
  flags: number,
): Promise<ErrorLevel> {
  const containers = new ContainerTable();
  // A dictionary of its own, so that no reply can change the context's keys.
  const values = new Dictionary();
  for (const [key, value] of context.values) values.set(key, value);
  const input = JSON.stringify({
    config: containers.write(new Dictionary(config)),
    order: containers.write(order),
    context: containers.write(values),
    flags,
  } satisfies ScriptInput);
  if (input.length > MAX_MESSAGE_CHARACTERS) {
    throw new ScriptError(`a script takes an order of at most ${MAX_MESSAGE_CHARACTERS} characters`);
  }
  const host = new ScriptHost(order, context);
  const json = await runInSandbox({ ...job, input }, (request, remainingMs) =>
    host.answer(request, remainingMs),
  ).finally(() => host.close());
  const output: ScriptOutput = JSON.parse(json);
  containers.read(output.order);
  containers.read(output.context);
  containers.commit();
  return output.level as ErrorLevel;
}
