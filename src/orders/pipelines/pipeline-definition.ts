import type { ErrorLevel } from '../components/component.js';
import type { JsonObject } from '../model/dictionary.js';

export interface ComponentEntry {
  /** The name of a component type. */
  readonly component: string;
  /** What it is for, in this pipeline. */
  readonly label?: string;
  readonly config: JsonObject;
}

export interface StageDefinition {
  readonly name: string;
  /** The highest level that a component may give without stopping the run. */
  readonly tolerance: ErrorLevel;
  readonly components: readonly ComponentEntry[];
}

/** A pipeline as plain data. Its name is that of its file, or of its row in the grid. */
export interface PipelineDefinition {
  readonly description?: string;
  /** Its writes commit together, and only if it runs to its end below level 3. */
  readonly transacted: boolean;
  /** A pipeline that runs before this one, in the same transaction, and must give level 1. */
  readonly runFirst?: string;
  /** The keys that the caller supplies, for `check`. Without it, those are all that do not start with an underscore. */
  readonly inputs?: readonly string[];
  readonly stages: readonly StageDefinition[];
}
