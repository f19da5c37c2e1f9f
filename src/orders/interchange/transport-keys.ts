import type { OrderForm } from '../model/order-form.js';
import { OrderError } from '../order-error.js';

/** The keys of the order form in which the interchange components pass a message along. */
export const KEY = {
  /** The document, and then the message at each step of its wrapping. */
  data: '_working_data',
  document: '_interchange_document',
  contentType: '_interchange_content_type',
  id: '_interchange_id',
  type: '_interchange_type',
  partner: '_interchange_partner',
  direction: '_interchange_direction',
  signer: '_interchange_signer',
  auditId: '_interchange_audit_id',
  status: '_interchange_status',
  refusal: '_interchange_refusal',
} as const;

export const MAX_DOCUMENT_BYTES = 750_000;
/** The header's JSON may double a document, and signing, encrypting and a mail's armor each add a third. */
export const MAX_MESSAGE_BYTES = 4_000_000;

/** Why a message was not accepted, as its sender is told. */
export type Refusal = 'unreadable' | 'untrusted' | 'misaddressed' | 'expired' | 'replayed';

/** A value that an earlier component has written. */
export function required(order: OrderForm, key: string): string {
  const value = order.get(key);
  if (typeof value !== 'string' || value === '') throw new OrderError(`${key} is not set`);
  return value;
}

/** Marks the message as refused, and gives the error to throw. */
export function refuse(order: OrderForm, refusal: Refusal, reason: string): OrderError {
  order.set(KEY.refusal, refusal);
  return new OrderError(`the message is refused: ${reason}`);
}
