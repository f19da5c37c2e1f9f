import type { ErrorLevel } from '../components/component.js';
import type { ConfigField } from '../components/config-schema.js';
import type { JsonObject } from '../model/dictionary.js';
import type { Problem } from '../pipelines/check-pipeline.js';
import type { PipelineDefinition } from '../pipelines/pipeline-definition.js';
import type { RunResult } from '../pipelines/run-pipeline.js';
import type { TraceStep } from '../pipelines/trace.js';

export interface SessionReply {
  readonly manager: string | null;
  /** No manager exists yet. */
  readonly needsSetup: boolean;
}

export interface ComponentKind {
  readonly name: string;
  readonly description: string;
  readonly stages?: readonly string[];
  readonly schema: readonly ConfigField[];
}

/** What the editor builds pipelines from. */
export interface PaletteReply {
  readonly siteName: string;
  readonly locale: string;
  readonly currency: string;
  readonly components: readonly ComponentKind[];
  readonly templates: Readonly<Record<string, PipelineDefinition>>;
  /** The pipelines that the shop's API runs, which cannot be deleted. */
  readonly shopPipelines: readonly string[];
  readonly sampleOrder: JsonObject;
}

export interface DeclaredValues {
  readonly component: string;
  readonly reads: readonly string[];
  readonly writes: readonly string[];
  readonly contextReads: readonly string[];
}

export interface InspectionReply {
  readonly problems: readonly Problem[];
  /** By stage, then by component. Null for one that cannot be made. */
  readonly values: readonly (readonly (DeclaredValues | null)[])[];
}

export interface TrialReply {
  readonly order: JsonObject;
  readonly level: ErrorLevel;
  readonly succeeded: boolean;
  readonly alreadyDone: boolean;
  readonly stoppedAt?: RunResult['stoppedAt'];
  readonly errors: readonly string[];
  readonly trace: readonly TraceStep[];
}
