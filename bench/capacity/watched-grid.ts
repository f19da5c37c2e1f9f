import { readFileSync } from 'node:fs';
import type { ServerOptions } from 'gridd';
import { type Client, connect } from 'gridd/client';
import { startGridProcess } from '../systems/grid-process.js';

export const MEBIBYTE = 1024 * 1024;
const SAMPLE_MS = 5;

export interface WatchedGrid {
  readonly client: Client;
  readonly port: number;
  /** The server's anonymous memory as Linux counts it now. No garbage collection is forced. */
  anonymousBytes(): number;
  /** The most that has been seen since the last call. */
  takePeakBytes(): number;
}

/** Runs `work` against a new server, whose memory is sampled from outside. */
export async function withWatchedGrid<T>(options: ServerOptions, work: (grid: WatchedGrid) => Promise<T>): Promise<T> {
  const { port, pid, stop } = await startGridProcess(options);
  let peakBytes = 0;
  const anonymousBytes = (): number => {
    const sizeBytes = 1024 * Number(/^RssAnon:\s*(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, 'latin1'))?.[1]);
    peakBytes = Math.max(peakBytes, sizeBytes);
    return sizeBytes;
  };
  const takePeakBytes = (): number => {
    const peak = Math.max(anonymousBytes(), peakBytes);
    peakBytes = 0;
    return peak;
  };
  const sampler = setInterval(anonymousBytes, SAMPLE_MS);
  try {
    const client = await connect({ port });
    return await work({ client, port, anonymousBytes, takePeakBytes }).finally(() => client.close());
  } finally {
    clearInterval(sampler);
    await stop();
  }
}
