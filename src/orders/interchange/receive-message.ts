import { createHash, randomUUID } from 'node:crypto';
import type { OrderSystem } from '../order-system.js';
import type { RunResult } from '../pipelines/run-pipeline.js';
import { unarmor } from './armor.js';
import { KEY, type Refusal } from './transport-keys.js';

const MAX_REASON_CHARACTERS = 500;

export interface Receipt extends RunResult {
  /** Absent if the message was accepted. `failed` is no fault of the message's wrapping: it may be sent again. */
  readonly refusal?: Refusal | 'failed';
}

/** Runs the receiving pipeline on a message, or on a mail that holds one. A refusal is recorded. */
export async function receiveMessage(system: OrderSystem, text: string, pipeline = 'receive'): Promise<Receipt> {
  const message = unarmor(text);
  const result = await system.run(pipeline, { [KEY.data]: message });
  if (result.succeeded) return result;
  const refusal = (result.order.text(KEY.refusal) || 'failed') as Refusal | 'failed';
  await system.grid.query(
    'INSERT INTO orders.interchange_refusals (refusal_id, refusal, signer, sha256, reason) VALUES (?, ?, ?, ?, ?)',
    [
      randomUUID(),
      refusal,
      result.order.text(KEY.signer),
      createHash('sha256').update(message).digest('hex'),
      result.errors.join('; ').replaceAll('\0', '').slice(0, MAX_REASON_CHARACTERS),
    ],
  );
  return { ...result, refusal };
}
