import { createHmac } from 'node:crypto';
import { request as httpRequest } from 'node:http';
import { request as httpsRequest } from 'node:https';
import type { BuiltInListener, DescribedEvent } from '../built-in-listener.js';
import { parseConnectorParams } from './connector-params.js';
import { eventBody } from './event-body.js';
import { networkErrorText } from './network-error-text.js';

const DEFAULT_TIMEOUT_MS = 10_000;
const MAX_TIMEOUT_MS = 600_000;

interface WebhookSettings {
  readonly url: URL;
  readonly secret: string;
  readonly timeoutMs: number;
}

function parseSettings(params: string): WebhookSettings {
  const { url, options } = parseConnectorParams(params, ['https', 'http'], ['secret', 'timeout']);
  const secret = options.get('secret');
  if (!secret) throw new Error('the option secret= is needed, to sign the requests with');
  const timeoutMs = Number(options.get('timeout') ?? DEFAULT_TIMEOUT_MS);
  if (!Number.isInteger(timeoutMs) || timeoutMs < 1 || timeoutMs > MAX_TIMEOUT_MS) {
    throw new Error(`timeout must be a number of milliseconds from 1 to ${MAX_TIMEOUT_MS}`);
  }
  return { url, secret, timeoutMs };
}

/** Resolves with the response's status. Its body is dropped, and cut off when the time is up. */
function post({ url, secret, timeoutMs }: WebhookSettings, body: Buffer): Promise<number> {
  const timestamp = Math.floor(Date.now() / 1000);
  const signature = createHmac('sha256', secret).update(`${timestamp}.`).update(body).digest('hex');
  const headers = {
    'Content-Type': 'application/json',
    'Content-Length': body.length,
    'Gridd-Timestamp': timestamp,
    'Gridd-Signature': `sha256=${signature}`,
  };
  const signal = AbortSignal.timeout(timeoutMs);
  return new Promise((resolve, reject) => {
    const send = url.protocol === 'https:' ? httpsRequest : httpRequest;
    const request = send(url, { method: 'POST', headers, signal }, (response) => {
      resolve(response.statusCode ?? 0);
      response.resume();
    });
    request.on('error', (error) => {
      const problem = signal.aborted ? `no answer within ${timeoutMs} ms` : networkErrorText(error);
      reject(new Error(`${url.origin}: ${problem}`));
    });
    request.end(body);
  });
}

/** Posts each batch as signed JSON. Messages name only the URL's origin, since its path may be a secret too. */
export default class WebhookListener implements BuiltInListener {
  private settings!: WebhookSettings;

  checkParams(params: string): void {
    parseSettings(params);
  }

  init(params: string): void {
    this.settings = parseSettings(params);
  }

  async processEvents(events: DescribedEvent[]): Promise<boolean> {
    const status = await post(this.settings, Buffer.from(`{"events":[${events.map(eventBody).join(',')}]}`));
    if (status >= 200 && status < 300) return true;
    const remark = status >= 300 && status < 400 ? ', and redirects are not followed' : '';
    throw new Error(`${this.settings.url.origin} answered with status ${status}${remark}`);
  }
}
