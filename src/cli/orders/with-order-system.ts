import { OrderError } from '../../orders/order-error.js';
import { type OrderSystem, openOrderSystem } from '../../orders/order-system.js';
import { connectOptionsOf } from '../address.js';
import { CommandError } from '../command-error.js';
import { exitIfOutputFails } from '../exit-if-output-fails.js';
import { reportFailure } from '../files/report-failure.js';
import { printable } from '../sql/output/printable.js';
import type { SiteFlags } from './site-flags.js';

/** Opens the order system for `work`, and closes it afterwards. */
export function withOrderSystem(flags: SiteFlags, work: (system: OrderSystem) => Promise<void>): Promise<void> {
  return reportingFailures(async () => {
    const system = await openOrderSystem({ connection: connectOptionsOf(flags), site: flags.site });
    try {
      await work(system);
    } finally {
      await system.close();
    }
  });
}

/** Turns a refusal of the order system or of the grid into the command's failure. */
export async function reportingFailures(work: () => Promise<void>): Promise<void> {
  exitIfOutputFails(process.stdout);
  try {
    await work();
  } catch (error) {
    if (error instanceof OrderError) throw new CommandError(printable(error.message));
    reportFailure(error, '');
  }
}
