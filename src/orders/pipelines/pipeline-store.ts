import type { GridConnection } from '../context/pipeline-context.js';
import { OrderError } from '../order-error.js';
import type { PipelineDefinition } from './pipeline-definition.js';
import { formatPipeline, parsePipeline, toPipeline } from './pipeline-file.js';

export interface PipelineVersion {
  readonly name: string;
  /** From 1. */
  readonly version: number;
  /** ISO 8601, in UTC. */
  readonly savedAt: string;
  readonly savedBy: string;
  readonly note: string;
}

export interface StoredPipeline extends PipelineVersion {
  readonly definition: PipelineDefinition;
}

export interface SaveOptions {
  /** The version that was edited, or 0 for a new pipeline. If the grid has another, the save fails as a `conflict`. */
  readonly expectedVersion?: number;
  readonly savedBy?: string;
  readonly note?: string;
}

const MAX_CHARACTERS = 1_000_000;
const MAX_VERSIONS = 1000;
const COLUMNS = 'v.name, v.version, v.saved_at AS "savedAt", v.saved_by AS "savedBy", v.note';
const CURRENT = 'orders.pipelines p JOIN orders.pipeline_versions v ON v.name = p.name AND v.version = p.version';

/** Pipelines in the grid, each with its last 1,000 versions. Names are folded to lower case. */
export class PipelineStore {
  readonly #grid: GridConnection;

  constructor(grid: GridConnection) {
    this.#grid = grid;
  }

  /** The current version of each. */
  async list(): Promise<PipelineVersion[]> {
    return (await this.#grid.query<PipelineVersion>(`SELECT ${COLUMNS} FROM ${CURRENT} ORDER BY v.name`)).rows;
  }

  /** The current version, or the one asked for. */
  async load(name: string, version?: number): Promise<StoredPipeline> {
    const { rows } = await this.#grid.query<PipelineVersion & { definition: string }>(
      `SELECT ${COLUMNS}, v.definition FROM orders.pipelines p JOIN orders.pipeline_versions v ON v.name = p.name
       WHERE p.name = ? AND v.version = COALESCE(?, p.version)`,
      [name.toLowerCase(), version ?? null],
    );
    if (rows.length === 0) throw notFound(name, version);
    return { ...rows[0], definition: parsePipeline(rows[0].definition, `pipeline ${name}`) };
  }

  /** Newest first. */
  async history(name: string): Promise<PipelineVersion[]> {
    const sql = `SELECT ${COLUMNS} FROM orders.pipeline_versions v WHERE v.name = ? ORDER BY v.version DESC`;
    const { rows } = await this.#grid.query<PipelineVersion>(sql, [name.toLowerCase()]);
    if (rows.length === 0) throw notFound(name);
    return rows;
  }

  /** Adds a version, which the next run uses, and gives its number. */
  async save(name: string, definition: PipelineDefinition, options: SaveOptions = {}): Promise<number> {
    if (!/^[a-z0-9][\w.-]{0,63}$/i.test(name)) {
      throw new OrderError(
        `a pipeline's name has 1 to 64 letters, digits, dots and dashes, unlike ${JSON.stringify(name)}`,
      );
    }
    const text = formatPipeline(toPipeline(definition));
    if (text.length > MAX_CHARACTERS) throw new OrderError(`a pipeline has at most ${MAX_CHARACTERS} characters`);
    const { expectedVersion, savedBy = '', note = '' } = options;
    const key = name.toLowerCase();
    return this.#grid.transaction(async (tx) => {
      const { rows } = await tx.query<{ version: number }>(
        `INSERT INTO orders.pipelines AS p (name, version, definition) VALUES (?, 1, ?)
         ON CONFLICT (name) DO UPDATE SET version = p.version + 1, definition = excluded.definition RETURNING version`,
        [key, text],
      );
      const { version } = rows[0];
      if (expectedVersion !== undefined && expectedVersion !== version - 1) {
        const reason =
          expectedVersion === 0 ? 'exists already' : `is at version ${version - 1}, not ${expectedVersion}`;
        throw new OrderError(`pipeline ${key} ${reason}`, 'conflict');
      }
      await tx.query(
        `INSERT INTO orders.pipeline_versions (name, version, saved_at, saved_by, note, definition)
         VALUES (?, ?, ?, ?, ?, ?)`,
        [key, version, new Date().toISOString(), savedBy.slice(0, 255), note.slice(0, 1000), text],
      );
      const oldest = version - MAX_VERSIONS;
      await tx.query('DELETE FROM orders.pipeline_versions WHERE name = ? AND version <= ?', [key, oldest]);
      return version;
    });
  }

  /** Saves an earlier version as the newest, so that going back loses nothing. */
  async revert(name: string, version: number, options: SaveOptions = {}): Promise<number> {
    const { definition } = await this.load(name, version);
    return this.save(name, definition, { ...options, note: options.note ?? `back to version ${version}` });
  }

  /** Removes a pipeline with its history. */
  async delete(name: string): Promise<void> {
    await this.#grid.transaction(async (tx) => {
      const { rowCount } = await tx.query('DELETE FROM orders.pipelines WHERE name = ?', [name.toLowerCase()]);
      if (rowCount === 0) throw notFound(name);
      await tx.query('DELETE FROM orders.pipeline_versions WHERE name = ?', [name.toLowerCase()]);
    });
  }

  /** The text of the current version, by one look-up of a key. */
  async currentText(name: string): Promise<string> {
    const sql = 'SELECT definition FROM orders.pipelines WHERE name = ?';
    const { rows } = await this.#grid.query<{ definition: string }>(sql, [name.toLowerCase()]);
    if (rows.length === 0) throw notFound(name);
    return rows[0].definition;
  }
}

function notFound(name: string, version?: number): OrderError {
  return new OrderError(
    `there is no ${version === undefined ? '' : `version ${version} of `}pipeline ${name}`,
    'notFound',
  );
}
