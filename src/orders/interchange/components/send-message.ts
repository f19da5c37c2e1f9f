import { defineComponent, SUCCESS } from '../../components/component.js';
import type { PipelineContext } from '../../context/pipeline-context.js';
import type { OrderForm } from '../../model/order-form.js';
import { messageOf, OrderError } from '../../order-error.js';
import { armor } from '../armor.js';
import { InterchangeSettings, type Partner } from '../interchange-settings.js';
import { KEY, required } from '../transport-keys.js';
import { INTERCHANGE_STAGE } from './stages.js';

export const REFUSAL_HEADER = 'gridd-refusal';

export const sendMessage = defineComponent<{ by: 'auto' | 'HTTP' | 'mail'; timeoutMs: number }>({
  name: 'SendMessage',
  description: "Posts the message to the partner's URL, or mails it to the partner's address.",
  stages: [INTERCHANGE_STAGE.transport],
  schema: [
    {
      name: 'by',
      label: 'Send by',
      kind: 'choice',
      choices: ['auto', 'HTTP', 'mail'],
      default: 'auto',
      help: 'auto is HTTP if the partner has a URL.',
    },
    { name: 'timeoutMs', label: 'HTTP timeout (ms)', kind: 'integer', default: 10_000, min: 1, max: 120_000 },
  ],
  reads: [KEY.data, KEY.partner, KEY.id, `${KEY.auditId}?`],
  writes: [KEY.status],
  async execute(order, context) {
    const { by, timeoutMs } = this.config;
    const partner = new InterchangeSettings(context.site).partner(required(order, KEY.partner));
    const byHttp = by === 'auto' ? partner.url !== '' : by === 'HTTP';
    if (byHttp ? !isHttpUrl(partner.url) : partner.mail === '') {
      const setting = byHttp ? 'url, http or https and without a password' : by === 'auto' ? 'url or mail' : 'mail';
      throw new OrderError(`the partner ${partner.id} needs the setting ${setting}`);
    }
    let status = 'failed';
    try {
      if (this.designMode) status = 'not sent';
      else status = byHttp ? await post(order, partner, timeoutMs) : await mail(order, partner, context);
    } finally {
      order.set(KEY.status, status);
      const sql = 'UPDATE orders.interchange_audit SET status = ? WHERE audit_id = ?';
      if (order.has(KEY.auditId)) await context.grid.query(sql, [status, order.text(KEY.auditId)]);
    }
    return SUCCESS;
  },
});

function isHttpUrl(url: string): boolean {
  return /^https?:\/\/[^/@]+(\/|$)/i.test(url) && URL.canParse(url);
}

async function post(order: OrderForm, partner: Partner, timeoutMs: number): Promise<string> {
  const response = await fetch(partner.url, {
    method: 'POST',
    headers: { 'content-type': 'application/jose' },
    body: required(order, KEY.data),
    redirect: 'manual',
    signal: AbortSignal.timeout(timeoutMs),
  }).catch((error: Error) => {
    throw new OrderError(`${partner.id} could not be reached: ${messageOf(error.cause ?? error)}`);
  });
  await response.body?.cancel();
  const refusal = response.headers.get(REFUSAL_HEADER)?.slice(0, 40);
  if (response.ok) return 'delivered';
  if (refusal === 'replayed') return 'delivered before';
  throw new OrderError(`${partner.id} answered ${response.status}${refusal ? ` (${refusal})` : ''}`);
}

async function mail(order: OrderForm, partner: Partner, context: PipelineContext): Promise<string> {
  const subject = `Interchange message ${required(order, KEY.id)}`;
  await context.mail.send({ to: partner.mail, subject, body: armor(required(order, KEY.data)) });
  return 'queued';
}
