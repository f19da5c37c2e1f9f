import { HttpGateway } from '../../payment/http-gateway.js';
import { paymentComponent } from '../../payment/payment-gateway.js';
import { defineComponent, SUCCESS } from '../component.js';
import { STAGE } from '../stage-names.js';

export const faithPayment = defineComponent({
  name: 'FaithPayment',
  description: 'Offline: accepts every order on faith, with the code FAITH. No card is charged.',
  stages: [STAGE.payment],
  writes: ['_payment_auth_code', '_payment_note'],
  execute(order) {
    order.set('_payment_auth_code', 'FAITH').set('_payment_note', 'Accepted offline, on faith. No card was charged.');
    return SUCCESS;
  },
});

export const httpPayment = paymentComponent(
  'HttpPayment',
  ({ site }) => {
    const settings = site.section('payment');
    const timeoutMs = settings.has('timeoutMs') ? Number(settings.text('timeoutMs')) : undefined;
    return new HttpGateway({ url: settings.text('url'), apiKey: settings.text('apiKey'), timeoutMs });
  },
  "Authorizes the total with the HTTP gateway of the site's payment settings.",
);
