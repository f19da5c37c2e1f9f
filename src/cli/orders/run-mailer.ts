import { messageOf } from '../../orders/order-error.js';
import { printable } from '../sql/output/printable.js';
import { whenSignalled } from '../stop-signals.js';
import type { SiteFlags } from './site-flags.js';
import { withOrderSystem } from './with-order-system.js';

export interface MailFlags extends SiteFlags {
  readonly smtp?: string;
  readonly mailFrom?: string;
}

export function runMailer(flags: MailFlags): Promise<void> {
  return withOrderSystem(flags, async (system) => {
    const signalled = whenSignalled();
    const onError = (error: unknown): void => console.error(`warning: ${printable(messageOf(error))}`);
    const mailer = await system.startMailer({ url: flags.smtp, from: flags.mailFrom, onError });
    console.log('sending mail');
    await Promise.race([signalled, mailer.closed]);
  });
}
