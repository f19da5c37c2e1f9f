/**
 * The entry to the code that runs inside QuickJS. All of guest/ does, so it may use neither Node nor a package.
 * The sandbox is restored to its state after `prepare` before each script: variables of these modules last one run.
 */
import { SCRIPT_FILE, type ScriptFailure, type ScriptInput, type ScriptOutput } from '../messages.js';
import type { ScriptLanguage } from '../script-language.js';
import { linkToHost } from './host-link.js';
import { installGlobals, seedRandom } from './javascript/globals.js';
import { startJavaScript } from './javascript/start-javascript.js';
import { ScriptContext } from './objects/context.js';
import { ScriptDictionary } from './objects/dictionary.js';
import { ScriptOrderForm } from './objects/order-form.js';
import { defaultValue, toNumber, toText, typeName } from './values/convert.js';
import { Fault, UNSPECIFIED } from './values/fault.js';
import type { Variant } from './values/variant.js';
import { position } from './vbscript/runtime.js';
import { type Program, startVbScript } from './vbscript/start-vbscript.js';
import { Wire } from './wire.js';

export { seedRandom };

export function prepare(sendRequest: (request: string) => string): void {
  linkToHost(sendRequest);
  installGlobals();
}

/** Calls the entry points of a script that has been evaluated to `program`. Takes and gives JSON. */
export async function run(language: ScriptLanguage, program: unknown, inputJson: string): Promise<string> {
  const input = JSON.parse(inputJson) as ScriptInput;
  const wire = new Wire();
  const config = wire.fill(new ScriptDictionary(), input.config);
  const order = wire.fill(new ScriptOrderForm(), input.order);
  const context = wire.fill(new ScriptContext(), input.context);
  const entryPoint = language === 'VBScript' ? startVbScript(program as Program) : startJavaScript();
  const execute = entryPoint('MSCSExecute');
  if (!execute) throw new Fault(UNSPECIFIED, 'the script has no function MSCSExecute');
  await entryPoint('MSCSOpen')?.(config);
  const result = await execute(config, order, context, input.flags);
  const level = levelOf(result);
  await entryPoint('MSCSClose')?.();
  position.line = 0;
  const output: ScriptOutput = {
    level,
    order: wire.write(order, 'the order'),
    context: wire.write(context, 'the context'),
  };
  return JSON.stringify(output);
}

/** A `ScriptFailure` as JSON, for whatever was thrown. */
export function describeFailure(error: unknown): string {
  const stack = error instanceof Error ? (error.stack ?? '') : '';
  const line = position.line || Number(new RegExp(`${SCRIPT_FILE}:(\\d+)`).exec(stack)?.[1]) || undefined;
  const isPlain = error instanceof Fault || (error instanceof Error && ['Error', 'InternalError'].includes(error.name));
  return JSON.stringify({ reason: isPlain ? error.message : String(error), line } satisfies ScriptFailure);
}

function levelOf(result: Variant): number {
  const value = defaultValue(result);
  const isNumeric = ['Byte', 'Integer', 'Long', 'Single', 'Double', 'Currency', 'String'].includes(typeName(value));
  if (isNumeric && /^[123]$/.test(toText(value))) return toNumber(value);
  position.line = 0;
  const given = value === undefined ? 'nothing' : isNumeric ? toText(value).slice(0, 40) : typeName(value);
  throw new Fault(UNSPECIFIED, `MSCSExecute must give 1, 2 or 3, but gave ${given}`);
}
