import { initOrders, openOrderSystem, SiteSettings } from 'gridd/orders';
import { afterTest, startGrid, temporaryFolder } from './grid.js';

/** An order system on a grid of its own. `folder` is the site's. */
export async function openScriptSystem(t, settings = {}) {
  const { client, port } = await startGrid(t);
  await initOrders(client);
  const folder = temporaryFolder(t);
  const system = await openOrderSystem({ connection: { port }, site: new SiteSettings(settings, folder) });
  afterTest(t, () => system.close());
  return { system, client, folder };
}

/** A pipeline of one stage, with a Scriptor for each of the settings. A string is a script. */
export function scriptPipeline(settings, { transacted = false } = {}) {
  const components = [settings]
    .flat()
    .map((config) => ({ component: 'Scriptor', config: typeof config === 'string' ? { script: config } : config }));
  return { transacted, stages: [{ name: 'Script', tolerance: 2, components }] };
}

/** VBScript whose MSCSExecute has `body`, from line 2 on. */
export function vb(body, rest = '') {
  return `Function MSCSExecute(config, order, context, flags)\n${body}\nMSCSExecute = 1\nEnd Function\n${rest}`;
}

/** JavaScript whose MSCSExecute has `body`, from line 2 on. */
export function js(body) {
  return `function MSCSExecute(config, order, context, flags) {\n${body}\nreturn 1;\n}`;
}
