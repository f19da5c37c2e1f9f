import assert from 'node:assert/strict';
import { join } from 'node:path';
import { initOrders, openOrderSystem, SiteSettings, TEMPLATES } from 'gridd/orders';
import { docBlocks } from './doc-blocks.js';
import { afterTest, runGridd, startGrid, temporaryFolder } from './grid.js';

/**
 * A grid, and a folder with the keys of `shop` and `supplier`. `open(name, partnerChanges, more)` gives the order system
 * of either, with the settings of docs/interchange.md. The two share the grid.
 */
export async function openPartners(t) {
  const folder = temporaryFolder(t);
  const names = ['shop', 'supplier'];
  const [grid, ...made] = await Promise.all([
    startGrid(t),
    ...names.map((name) => runGridd(['interchange', 'keys', join(folder, name)])),
  ]);
  for (const { status, stderr } of made) assert.equal(status, 0, stderr);
  await initOrders(grid.client);
  const settings = (name, partnerChanges = {}) => {
    const site = JSON.parse(docBlocks('docs/interchange.md', 'json')[names.indexOf(name)]);
    // The example's URL is not a test's to call.
    for (const partner of Object.values(site.interchange.partners)) Object.assign(partner, { url: '' }, partnerChanges);
    return site;
  };
  const open = async (name, partnerChanges, more = {}) => {
    const site = new SiteSettings({ ...settings(name, partnerChanges), ...more }, folder);
    const system = await openOrderSystem({ connection: { port: grid.port }, site });
    afterTest(t, () => system.close());
    return system;
  };
  return { grid, folder, settings, open };
}

/** A stock pipeline in which each named stage has other components. */
export function withStages(name, changes) {
  const stages = TEMPLATES[name].stages.map((stage) => ({
    ...stage,
    components: changes[stage.name] ?? stage.components,
  }));
  return { ...TEMPLATES[name], stages };
}
