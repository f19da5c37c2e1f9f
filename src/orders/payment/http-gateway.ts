import { isLoopbackName } from '../is-loopback-name.js';
import { messageOf, OrderError } from '../order-error.js';
import type { Authorization, PaymentGateway, PaymentRequest } from './payment-gateway.js';

export interface HttpGatewayOptions {
  /** `/authorize` and `/void` are added to it. It must be https, except on loopback. */
  readonly url: string;
  /** Sent as a bearer token. */
  readonly apiKey?: string;
  /** 10,000 by default. */
  readonly timeoutMs?: number;
}

const MAX_REPLY_BYTES = 64 * 1024;
const PAYMENT_REQUIRED = 402;

/** A gateway that speaks JSON over HTTP. */
export class HttpGateway implements PaymentGateway {
  readonly #url: URL;
  readonly #apiKey: string | undefined;
  readonly #timeoutMs: number;

  constructor({ url, apiKey, timeoutMs = 10_000 }: HttpGatewayOptions) {
    if (!URL.canParse(url)) throw new OrderError('the site setting payment.url must be the URL of the gateway');
    this.#url = new URL(url);
    const { protocol, hostname, username, password } = this.#url;
    if (protocol !== 'https:' && !(protocol === 'http:' && isLoopbackName(hostname))) {
      throw new OrderError('payment.url must be https, since it is sent card numbers');
    }
    if (username || password) throw new OrderError('payment.url cannot hold a password; use payment.apiKey');
    if (apiKey && !/^[!-~]+$/.test(apiKey)) throw new OrderError('payment.apiKey must be printable ASCII');
    if (!Number.isInteger(timeoutMs) || timeoutMs < 1) throw new OrderError('payment.timeoutMs must be 1 or more');
    this.#apiKey = apiKey;
    this.#timeoutMs = timeoutMs;
  }

  async authorize(request: PaymentRequest): Promise<Authorization> {
    const { ok, text } = await this.#post('authorize', request, request.key);
    const { approved, code, reason } = parseReply(text);
    if (ok && approved === true && typeof code === 'string' && code !== '') return { approved, code };
    if (approved === false) return { approved, reason: String(reason ?? 'no reason was given').slice(0, 200) };
    throw new Error("the gateway's reply neither approves nor declines");
  }

  async void(request: Pick<PaymentRequest, 'key' | 'orderId'>): Promise<void> {
    if (!(await this.#post('void', request)).ok) throw new Error('the gateway refused');
  }

  async #post(action: string, body: object, idempotencyKey?: string): Promise<{ ok: boolean; text: string }> {
    const url = new URL(this.#url);
    url.pathname = `${url.pathname.replace(/\/$/, '')}/${action}`;
    try {
      const response = await fetch(url, {
        method: 'POST',
        headers: {
          'content-type': 'application/json',
          ...(idempotencyKey && { 'idempotency-key': idempotencyKey }),
          ...(this.#apiKey && { authorization: `Bearer ${this.#apiKey}` }),
        },
        body: JSON.stringify(body),
        // A redirect would take the card elsewhere.
        redirect: 'error',
        signal: AbortSignal.timeout(this.#timeoutMs),
      });
      let reply = Buffer.alloc(0);
      for await (const chunk of response.body ?? []) {
        reply = Buffer.concat([reply, chunk]);
        if (reply.length > MAX_REPLY_BYTES) throw new Error(`its reply has more than ${MAX_REPLY_BYTES} bytes`);
      }
      if (!response.ok && response.status !== PAYMENT_REQUIRED) throw new Error(`it answered ${response.status}`);
      return { ok: response.ok, text: reply.toString() };
    } catch (error) {
      throw new Error(`the payment gateway failed: ${messageOf((error as Error).cause ?? error)}`);
    }
  }
}

function parseReply(text: string): Record<string, unknown> {
  try {
    return JSON.parse(text) ?? {};
  } catch {
    return {};
  }
}
