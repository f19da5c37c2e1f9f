import { readTextFile } from '../../../orders/files/read-text-file.js';
import { receiveMessage } from '../../../orders/interchange/receive-message.js';
import { CommandError } from '../../command-error.js';
import { printable } from '../../sql/output/printable.js';
import type { SiteFlags } from '../site-flags.js';
import { withOrderSystem } from '../with-order-system.js';

export interface ReceiveFlags extends SiteFlags {
  readonly pipeline: string;
}

export function runReceive(file: string, flags: ReceiveFlags): Promise<void> {
  return withOrderSystem(flags, async (system) => {
    const text = await (file === '-' ? readTextFile('standard input', process.stdin) : readTextFile(file));
    const { order, refusal, errors } = await receiveMessage(system, text, flags.pipeline);
    if (refusal) throw new CommandError(printable(errors.join('; ') || 'the pipeline did not accept the message'));
    console.log(JSON.stringify(order, null, 2));
  });
}
