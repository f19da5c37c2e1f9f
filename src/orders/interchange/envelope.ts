import { OrderError } from '../order-error.js';

const FORMAT = 1;

/** A document with its header. All of it is signed. */
export interface Envelope {
  readonly id: string;
  readonly from: string;
  readonly to: string;
  /** ISO 8601. */
  readonly sentAt: string;
  readonly type: string;
  readonly contentType: string;
  readonly document: string;
}

export function formatEnvelope(envelope: Envelope): string {
  return JSON.stringify({ format: FORMAT, ...envelope });
}

export function parseEnvelope(text: string): Envelope {
  let envelope: Record<string, unknown>;
  try {
    envelope = Object(JSON.parse(text));
  } catch {
    throw new OrderError('it has no header');
  }
  if (envelope.format !== FORMAT) throw new OrderError(`its header is not of format ${FORMAT}`);
  const field = (name: keyof Envelope): string => {
    const value = envelope[name];
    if (typeof value === 'string' && (name === 'document' || /^[ -~]{1,64}$/.test(value))) return value;
    throw new OrderError(`its header has no valid ${name}`);
  };
  return {
    id: field('id'),
    from: field('from'),
    to: field('to'),
    sentAt: field('sentAt'),
    type: field('type'),
    contentType: field('contentType'),
    document: field('document'),
  };
}
