import { type ComponentType, defineComponent, SUCCESS, WARNING } from '../components/component.js';
import { STAGE } from '../components/stage-names.js';
import type { PipelineContext } from '../context/pipeline-context.js';
import { centsAt } from '../model/money.js';
import { messageOf } from '../order-error.js';
import { type Card, cardOf } from './card.js';
import { paymentKey } from './payment-key.js';

export interface PaymentRequest {
  /** The same for each try of one order, amount and card. A gateway that gets it again must not charge again. */
  readonly key: string;
  readonly orderId: string;
  /** Cents. */
  readonly amount: number;
  readonly currency: string;
  readonly card: Card;
}

export type Authorization =
  { readonly approved: true; readonly code: string } | { readonly approved: false; readonly reason: string };

export interface PaymentGateway {
  /** Throws if the outcome is not known. */
  authorize(request: PaymentRequest): Promise<Authorization>;
  /** Cancels what the key has authorized, if anything. The key must then be treated as new. */
  void(request: Pick<PaymentRequest, 'key' | 'orderId'>): Promise<void>;
}

/** A component that authorizes the total with a gateway, and voids that if the order is not committed. */
export function paymentComponent(
  name: string,
  gatewayOf: (context: PipelineContext) => PaymentGateway,
  description = 'Authorizes the total with a payment gateway.',
): ComponentType {
  return defineComponent({
    name,
    description,
    stages: [STAGE.payment],
    reads: [
      'order_id',
      '_total_total',
      '_cc_number',
      '_cc_expmonth',
      '_cc_expyear',
      'cc_name?',
      'cc_type?',
      '_cc_cvv?',
    ],
    writes: ['_payment_auth_code', '_payment_note'],
    contextReads: ['MessageManager', 'DataFunctions'],
    needsTransaction: true,
    async execute(order, context) {
      const gateway = gatewayOf(context);
      const [orderId, amount, card] = [order.text('order_id'), centsAt(order, '_total_total'), cardOf(order)];
      if (this.designMode) {
        order.set('_payment_auth_code', 'TRIAL').set('_payment_note', 'A trial run: the gateway was not asked.');
        return SUCCESS;
      }
      const { key, tellsCardsApart } = paymentKey(context.site, orderId, amount, card);
      let needsVoiding = true;
      context.onRollback(async () => {
        try {
          if (needsVoiding) await gateway.void({ key, orderId });
        } catch (error) {
          throw new Error(`the payment for order ${orderId} could not be voided: ${messageOf(error)}`);
        }
      });
      const answer = await gateway.authorize({ key, orderId, amount, currency: context.data.currency, card });
      // The gateway may remember a refusal, which must not meet the next card.
      needsVoiding = answer.approved || !tellsCardsApart;
      if (answer.approved) order.set('_payment_auth_code', answer.code);
      else order.purchaseErrors.add(context.message('pur_badpayment', { reason: answer.reason }));
      return answer.approved ? SUCCESS : WARNING;
    },
  });
}
