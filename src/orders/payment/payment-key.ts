import { createHmac } from 'node:crypto';
import type { SiteSettings } from '../context/site-settings.js';
import type { Card } from './card.js';

export interface PaymentKey {
  readonly key: string;
  /** False if another card would get the same key. */
  readonly tellsCardsApart: boolean;
}

/**
 * The idempotency key of a payment. Cards are few enough to try them all against a plain hash, so the card has a part in
 * the key only under a secret of the site.
 */
export function paymentKey(site: SiteSettings, orderId: string, amount: number, card: Card): PaymentKey {
  const settings = site.section('payment');
  const secret = settings.text('keySecret') || settings.text('apiKey');
  const tellsCardsApart = secret !== '';
  const key = createHmac('sha256', secret)
    .update(JSON.stringify([orderId, amount, tellsCardsApart ? card : null]))
    .digest('hex');
  return { key, tellsCardsApart };
}
