import type { RequestOptions } from '../../protocol/request-options.js';
import type { BatchRun } from '../send-batch.js';

/** Gathers the entries of a batch into runs: neighbours share one if they have the same statement and types. */
export class BatchRuns {
  readonly all: (BatchRun & { readonly entries: (string | unknown[])[] })[] = [];

  /** Without `sql`, the entry is a statement. */
  add(sql: string | null, entry: string | unknown[], options?: RequestOptions): void {
    const last = this.all.at(-1);
    if (last?.sql === sql && String(last.options?.types) === String(options?.types)) last.entries.push(entry);
    else this.all.push({ sql, entries: [entry], options });
  }
}
