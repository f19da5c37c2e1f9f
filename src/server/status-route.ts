import { timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import type { HttpAnswer } from '../net/http/front-end.js';
import type { LatencySummary } from '../net/latency-recorder.js';

export const STATUS_PATH = '/status';

/** What `gridd server status` shows. */
export interface ServerStatus {
  readonly version: string;
  readonly uptimeSeconds: number;
  readonly connections: number;
  readonly residentBytes: number;
  readonly latency: LatencySummary;
}

/** Answers only a request that bears the token from the server's folder. */
export function statusRoute(token: string, status: () => ServerStatus): (request: IncomingMessage) => HttpAnswer {
  const expected = Buffer.from(`Bearer ${token}`);
  return (request) => {
    const given = Buffer.from(request.headers.authorization ?? '');
    if (given.length === expected.length && timingSafeEqual(given, expected)) return { status: 200, body: status() };
    return { status: 403, body: 'use "gridd server status" to see this' };
  };
}
