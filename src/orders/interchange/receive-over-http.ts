import type { OrderSystem } from '../order-system.js';
import { REFUSAL_HEADER } from './components/send-message.js';
import { InterchangeSettings } from './interchange-settings.js';
import { receiveMessage } from './receive-message.js';
import { KEY, MAX_MESSAGE_BYTES } from './transport-keys.js';

const MAX_AT_ONCE = 32;
const READ_TIMEOUT_MS = 30_000;
const STATUSES = {
  unreadable: 400,
  untrusted: 403,
  misaddressed: 403,
  expired: 403,
  'not set up': 404,
  'too slow': 408,
  replayed: 409,
  'too large': 413,
  failed: 422,
  busy: 503,
};

let underWay = 0;

/**
 * Answers the POST of a message. It needs no login, since a message is signed. The sender learns only the kind of a
 * refusal; the reason is in orders.interchange_refusals.
 */
export async function receiveOverHttp(system: OrderSystem, request: Request, pipeline?: string): Promise<Response> {
  if (new InterchangeSettings(system.site).partnerIds.length === 0) return refusal('not set up');
  if (underWay >= MAX_AT_ONCE) return refusal('busy');
  underWay++;
  try {
    const body = await readBody(request);
    if (typeof body === 'string') return refusal(body);
    const receipt = await receiveMessage(system, body.toString(), pipeline);
    return receipt.refusal ? refusal(receipt.refusal) : Response.json({ accepted: receipt.order.text(KEY.id) });
  } finally {
    underWay--;
  }
}

async function readBody(request: Request): Promise<Buffer | keyof typeof STATUSES> {
  const chunks: Uint8Array[] = [];
  let sizeBytes = 0;
  const collect = new WritableStream<Uint8Array>({
    write(chunk) {
      sizeBytes += chunk.length;
      if (sizeBytes > MAX_MESSAGE_BYTES) throw new RangeError('too large');
      chunks.push(chunk);
    },
  });
  const signal = AbortSignal.timeout(READ_TIMEOUT_MS);
  try {
    // Cancelling would close the connection before the answer.
    await request.body?.pipeTo(collect, { signal, preventCancel: true });
    return Buffer.concat(chunks);
  } catch {
    return sizeBytes > MAX_MESSAGE_BYTES ? 'too large' : signal.aborted ? 'too slow' : 'unreadable';
  }
}

function refusal(refused: keyof typeof STATUSES): Response {
  return Response.json({ refused }, { status: STATUSES[refused], headers: { [REFUSAL_HEADER]: refused } });
}
