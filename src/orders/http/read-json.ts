import type { Context } from 'hono';
import { Dictionary } from '../model/dictionary.js';
import { toNumber } from '../model/money.js';
import { refuse } from './refusal.js';

/** The request's JSON object. Its type must be declared, which a form on another site cannot do. */
export async function readJson(c: Context, maxBytes: number): Promise<Dictionary> {
  if (!/^application\/json\s*(;|$)/i.test(c.req.header('Content-Type') ?? '')) {
    refuse(415, 'the body must be application/json');
  }
  const bytes = await readBytes(c, maxBytes);
  let value: unknown;
  try {
    value = JSON.parse(new TextDecoder('utf-8', { fatal: true }).decode(bytes));
  } catch {
    // The parser's message quotes the text, which may hold a card number or a password.
    refuse(400, 'the body is not JSON in UTF-8');
  }
  if (typeof value !== 'object' || value === null || Array.isArray(value)) refuse(400, 'the body must be an object');
  return new Dictionary(value);
}

/** A whole number, from a value of a body or from the text of a query. */
export function wholeNumber(value: unknown, name: string, min: number, max: number): number {
  const number = toNumber(value) ?? Number.NaN;
  if (Number.isInteger(number) && number >= min && number <= max) return number;
  return refuse(400, `${name} must be a whole number from ${min} to ${max}`);
}

async function readBytes(c: Context, maxBytes: number): Promise<Buffer> {
  // The adapter discards the rest for a moment, so that the client can read the answer, and then hangs up.
  const refuseSize = (): never => refuse(413, `the body has more than ${maxBytes} bytes`);
  if (Number(c.req.header('Content-Length')) > maxBytes) refuseSize();
  const reader = c.req.raw.body?.getReader();
  const chunks: Uint8Array[] = [];
  for (let sizeBytes = 0; reader; ) {
    const { value } = await reader.read().catch(() => refuse(400, 'the body was cut short'));
    if (value === undefined) break;
    sizeBytes += value.length;
    if (sizeBytes > maxBytes) refuseSize();
    chunks.push(value);
  }
  return Buffer.concat(chunks);
}
