import type { Context } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { ConnectionError, GriddError } from '../../client/index.js';
import { messageOf, OrderError } from '../order-error.js';

const STATUS_OF_KIND = { invalid: 400, notFound: 404, conflict: 409 } as const;
/** SQLSTATE classes for a grid that is away, overloaded or stopping, or for a transaction that lost a race. */
const PASSING_FAILURE = /^(08|40|53|57)/;

export function refuse(status: HTTPException['status'], message: string): never {
  throw new HTTPException(status, { message });
}

/** Answers any failure as `{ error }`. What the client did not cause is logged, and not described to it. */
export function answerFailure(error: Error, c: Context, log: (line: string) => void): Response {
  if (error instanceof HTTPException) return c.json({ error: error.message }, error.status);
  if (error instanceof OrderError)
    return c.json({ error: withoutCardNumbers(error.message) }, STATUS_OF_KIND[error.kind]);
  log(withoutCardNumbers(`${c.req.method} ${JSON.stringify(c.req.path)} failed: ${messageOf(error)}`));
  if (error instanceof ConnectionError || (error instanceof GriddError && PASSING_FAILURE.test(error.code))) {
    return c.json({ error: 'the grid is not available; try again' }, 503, { 'Retry-After': '1' });
  }
  return c.json({ error: 'the server failed; its log says why' }, 500);
}

/** No order is at hand here, so anything of a card number's length is hidden. */
function withoutCardNumbers(text: string): string {
  return text.replace(/\d(?:[ -]?\d){11,}/g, '[hidden]');
}
